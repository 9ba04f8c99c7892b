#!/bin/sh
# Usage: fuzz/run.sh SECONDS [TARGET...]
# Fuzzes each target (all by default) for that long, starting from the project's own programs.
# It needs `cargo install cargo-fuzz`. An input that fails is saved in fuzz/artifacts/TARGET.
set -eu
cd "$(dirname "$0")"
seconds=${1:?how many seconds for each target?}
shift
[ $# -gt 0 ] || set -- lexer parser formatter checker numbers

mkdir -p corpus/seeds
find ../tests ../examples ../benches \( -name '*.amb' -o -name '*.cases' \) -exec awk '
    FNR == 1 || /^=== / { close(seed); seed = "corpus/seeds/" ++count; is_source = 1 }
    /^--- / { is_source = 0 }
    is_source && !/^=== / { print > seed }
' {} +

for target in "$@"; do
    mkdir -p "corpus/$target"
    # The address sanitizer needs a nightly compiler.
    cargo fuzz run --fuzz-dir . --sanitizer none --codegen-units 16 "$target" "corpus/$target" corpus/seeds -- \
        -dict=ambit.dict -max_len=1024 -timeout=20 -max_total_time="$seconds" -print_final_stats=1
done
