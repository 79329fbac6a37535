#!/usr/bin/env bash
# Runs tools/run on a tiny project, with a PATH of stand-ins for the driver, the toolkit and apt.
set -Eeuo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "failed at line $LINENO"; cat "$scratch/log"' ERR
unset CUDACXX CUDAARCHS EXACTQ_CUDA EXACTQ_WERROR CMAKE_PREFIX_PATH
export CUDA_HOME=$scratch/none

checkout="$scratch/a checkout"
mkdir -p "$checkout" "$scratch/bin"
cp -r "$(dirname "$0")/../../tools" "$checkout"
echo 'product cmake cmake' >"$checkout/tools/setup/packages.txt"
cat >"$checkout/CMakeLists.txt" <<'END'
cmake_minimum_required(VERSION 3.22)
project(tiny NONE)
set(CMAKE_CUDA_ARCHITECTURES "" CACHE STRING "")
set(EXACTQ_CUDA AUTO CACHE STRING "")
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_custom_command(OUTPUT exactq DEPENDS ${sources} COMMAND sh -c "echo built >>builds; sleep 0.3; ln -sf /bin/cat exactq" VERBATIM)
add_custom_target(exactq_command DEPENDS exactq)
END
for tool in bash c++ cat cmake dirname flock grep ln mkdir ninja nproc realpath rm sed sh sleep sort stat tr; do
  ln -s "$(command -v $tool)" "$scratch/bin"
done

run() { PATH=$scratch/bin "$checkout/tools/run" "$@" 2>"$scratch/log"; }
said() { grep -qF -- "$1" "$scratch/log"; }
configured() { grep -qx -- "$1:.*=$2" "$checkout/build/CMakeCache.txt"; }
refused() { ! run </dev/null; }
edits=0
stand_in() {
  printf '#!/bin/sh\n%s\n' "$2" >"$scratch/bin/$1"
  chmod +x "$scratch/bin/$1"
  touch -d "@$((++edits))" "$scratch/bin/$1"
}
driver() { stand_in nvidia-smi "case \$1 in *version) echo $1 ;; *) printf '%s\\n' $2 ;; esac"; }
toolkit() { stand_in nvcc "case \$1 in --version) echo release $1, ;; *) printf 'compute_%s\\n' ${2-} 75 86 90 ;; esac"; }

# Two first calls at once build once, and keep their own input, output and working directory.
cd "$scratch"
echo relative >file
[[ $(echo piped | run | run - file) == $'piped\nrelative' ]]
[[ $(<"$checkout/build/builds") == built ]]
configured EXACTQ_CUDA OFF
run </dev/null
[[ ! -s log ]]
touch "$checkout/new.cpp"
run </dev/null
[[ $(<"$checkout/build/builds") == $'built\nbuilt' ]]

mv "$checkout" "$scratch/moved" && checkout=$scratch/moved
run </dev/null
said 'no CUDA toolkit and no NVIDIA driver: building for the CPU only'
EXACTQ_CUDA=ON refused

driver 535.183.01 8.6
run </dev/null
said 'version 535.183.01, and CUDA 13 needs 580 or later'
said 'a CUDA 12 toolkit would do'
toolkit 11.8
run </dev/null
said 'which is CUDA 11'
configured EXACTQ_CUDA OFF

toolkit 12.0 '61 70'
driver 535.183.01 '6.1 7.0'
run </dev/null
configured EXACTQ_CUDA ON
configured CMAKE_CUDA_ARCHITECTURES 70
driver 470.57.02 7.0
run </dev/null
said 'version 470.57.02, and CUDA 12 needs 525 or later; until then'

toolkit 13.0
driver 580.65.06 '9.0 8.6 6.1 8.6'
run </dev/null
configured EXACTQ_CUDA ON
configured CMAKE_CUDA_ARCHITECTURES '86;90'
rm bin/nvidia-smi
run </dev/null
configured CMAKE_CUDA_ARCHITECTURES 75-virtual

printf 'product %s\n' 'libabsent-dev <absent/header.h>' 'libc6-dev <stdio.h>' 'tool absent-tool' \
  >"$checkout/tools/setup/packages.txt"
refused
said 'by their Debian names: tool libabsent-dev'
