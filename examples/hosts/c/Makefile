AMBIT ?= ambit
CFLAGS += -std=c99 -Wall -Wextra -Werror -O2

.PHONY: run clean
run: build/host
	build/host

build/host: host.c build/libsums.a
	$(CC) $(CFLAGS) -Ibuild $^ -lm -o $@

# This also writes build/sums.h, and lists in build/sums.d the files that sums.amb imports.
build/libsums.a: ../sums.amb
	$(AMBIT) build --lib ../sums.amb -o build --depfile build/sums.d

clean:
	rm -rf build

-include build/sums.d
