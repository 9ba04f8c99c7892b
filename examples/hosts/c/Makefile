AMBIT ?= ambit
CFLAGS += -std=c99 -Wall -Wextra -Werror -O2

.PHONY: run clean
run: build/host build/words
	build/host
	build/words

build/host: host.c build/libsums.a
	$(CC) $(CFLAGS) -Ibuild $^ -lm -o $@

# This also writes build/sums.h, and lists in build/sums.d the files that sums.amb imports.
build/libsums.a: ../sums.amb
	$(AMBIT) build --lib ../sums.amb -o build --depfile build/sums.d

build/words: words.c build/libwords.a
	$(CC) $(CFLAGS) -Ibuild $^ -lm -o $@

build/libwords.a: words.amb
	$(AMBIT) build --lib words.amb -o build

clean:
	rm -rf build

-include build/sums.d
