#!/bin/sh
# Checks tools/virtual-gpu on commands that do not use CUDA. The argument is the library.
set -eu

library=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/tools"
cp "$(dirname "$0")/../../../tools/virtual-gpu" "$scratch/tools"
tool=$scratch/tools/virtual-gpu
unset EXACTQ_VGPU_LIBRARY

# expect STATUS TEXT COMMAND...
expect() {
  wanted_status=$1 wanted_text=$2 status=0
  shift 2
  output=$("$@" 2>&1) || status=$?
  case $status:$output in
    "$wanted_status":*"$wanted_text"*) ;;
    *) echo "$*: status $status, output: $output" && exit 1 ;;
  esac
}

expect 2 usage "$tool"
expect 2 'cmake --build' "$tool" true
expect 2 'not a file' env EXACTQ_VGPU_LIBRARY="$scratch/missing" "$tool" true

# Arguments and the status pass through, and the settings are not even read.
expect 3 'a b' env EXACTQ_VGPU_LIBRARY="$library" EXACTQ_VGPU_DEVICES=bad "$tool" sh -c 'echo "a b"; exit 3'

# A missing library is built, with nothing added to the command's output.
cat >"$scratch/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.25)
project(checkout NONE)
add_custom_target(virtual_gpu COMMAND mkdir -p virtual_gpu COMMAND cp "$library" virtual_gpu)
END
cmake -S "$scratch" -B "$scratch/build" >/dev/null
[ "$("$tool" echo hello 2>/dev/null)" = hello ]
expect 0 "build/virtual_gpu/$(basename "$library")" "$tool" printenv LD_PRELOAD
