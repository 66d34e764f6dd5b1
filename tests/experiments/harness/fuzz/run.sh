#!/usr/bin/env bash
# run.sh [SECONDS]: fuzzes the parsers of CSVs, configs, sweeps and manifests, each for that long
# (default 30), under ASan and UBSan. It needs clang with its runtime libraries, and the programs in
# build/. An input that fails is left in build/fuzz/.
set -euo pipefail

seconds=${1:-30}
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../../../.." && pwd)
mkdir -p "$root/build/fuzz"
cd "$root/build/fuzz"

# The parsers are compiled again with instruments, and take the place of those in the libraries.
printf '#include "%s"\n' harness/{config,csv,files,ini,keys,manifest,table,text}.cpp \
  tools/sweep/{axis,formula,grid}.cpp "$here/fuzzer.cpp" >parsers.cpp
read -ra flags < <(pkg-config --cflags --libs eigen3 fmt icu-uc)
clang++ -std=c++20 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -DEIGEN_MAX_ALIGN_BYTES=64 -I"$root/lib/include" -I"$root/experiments" -I"$root/tests" \
  parsers.cpp "${flags[@]}" -L../lib -Wl,-rpath,"$root/build/lib" \
  -lstiefel{_sweep,_experiments,_harness,} -lcsv -o fuzzer

for parser in csv config sweep manifest; do
  echo "fuzzing $parser"
  mkdir -p $parser.corpus
  STIEFEL_FUZZED_PARSER=$parser ./fuzzer $parser.corpus -max_total_time="$seconds" -max_len=512 \
    -malloc_limit_mb=64 -timeout=60 -verbosity=0 -print_funcs=0 -print_final_stats=1
done
