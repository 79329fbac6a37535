# shellcheck shell=bash
# Chooses the CUDA toolkit and the architectures to build for. Part of tools/build.

readonly oldest_toolkit=12 fetched_release=13
readonly toolkit_package='cuda-toolkit[cccl,crt,cudart,nvcc,nvvm]==13.0.*'
readonly fetched_toolkit=$PWD/build/cuda-toolkit/nvidia/cu13

installed_nvcc() {
  command -v "${CUDACXX:-nvcc}" || command -v "${CUDA_HOME:-/usr/local/cuda}/bin/nvcc" || true
}

# Changes whenever choose_cuda might decide otherwise, yet starts neither nvcc nor nvidia-smi, which are slow.
describe_cuda() {
  local program
  echo "${EXACTQ_CUDA-} ${CUDAARCHS-}"
  for program in "$(installed_nvcc)" "$(command -v nvidia-smi)"; do
    [[ -z $program ]] || stat --dereference --format='%s %Y' "$program"
  done
  cat /proc/driver/nvidia/version 2>/dev/null || true
}

# ask_driver FIELD: the distinct values over the GPUs, as whole numbers or with points; none without a driver.
ask_driver() {
  nvidia-smi --query-gpu="$1" --format=csv,noheader 2>/dev/null | grep -E '^[0-9.]+$' | sort -u || true
}

fetch_toolkit() {
  [[ ! -x $fetched_toolkit/bin/nvcc ]] || return 0
  say 'found an NVIDIA driver but no toolkit: fetching one (270 MB) into build/cuda-toolkit'
  local partial=build/cuda-toolkit.partial
  rm -rf $partial build/cuda-toolkit
  pip_install --target $partial "$toolkit_package" || return
  # Wheels hold no symbolic links, and nvcc and CMake look for these names.
  ln -s lib $partial/nvidia/cu13/lib64 &&
    ln -s libcudart.so.13 $partial/nvidia/cu13/lib/libcudart.so &&
    mv $partial build/cuda-toolkit
}

without_cuda() {
  [[ ${EXACTQ_CUDA-} != ON ]] || fail "EXACTQ_CUDA is ON, but $1"
  say "$1: building for the CPU only"
  want EXACTQ_CUDA OFF
}

# consider RELEASE DRIVER CAPABILITY: sets `oldest_architecture` for that release of CUDA, and `obstacle` to why
# it cannot use the driver or the GPU, either of which may be unknown.
consider() {
  local oldest_driver=580
  oldest_architecture=75 obstacle=''
  [[ $1 -ge 13 ]] || oldest_driver=525 oldest_architecture=70
  if [[ $2 && ${2%%.*} -lt $oldest_driver ]]; then
    obstacle="the NVIDIA driver is version $2, and CUDA $1 needs $oldest_driver or later"
  elif [[ $3 && $3 -lt $oldest_architecture ]]; then
    obstacle="the GPU is sm_$3, and CUDA $1 needs sm_$oldest_architecture or later"
  fi
}

# Sets `architectures` to those of the GPUs here that `nvcc` knows, or else to PTX that suits any GPU.
choose_architectures() {
  local capability known
  known=$("$nvcc" --list-gpu-arch)
  for capability in "$@"; do
    if [[ $capability -ge $oldest_architecture ]] && grep -qx "compute_$capability" <<<"$known"; then
      architectures+=${architectures:+;}$capability
    fi
  done
  architectures=${CUDAARCHS:-${architectures:-$oldest_architecture-virtual}}
}

architectures=''
choose_cuda() {
  case ${EXACTQ_CUDA:-AUTO} in
    ON | AUTO) ;;
    OFF) without_cuda 'EXACTQ_CUDA is OFF' && return ;;
    *) fail "EXACTQ_CUDA is $EXACTQ_CUDA; give ON, OFF or AUTO" ;;
  esac

  local nvcc release=$fetched_release driver capabilities newest='' oldest_architecture obstacle
  nvcc=$(installed_nvcc)
  [[ -z $nvcc ]] || release=$("$nvcc" --version | sed -n 's/.*release \([0-9]*\).*/\1/p')
  if [[ $release -lt $oldest_toolkit && -z ${CUDACXX-} ]]; then
    say "passing over $nvcc, which is CUDA $release; exactq needs CUDA $oldest_toolkit or later"
    nvcc='' release=$fetched_release
  fi

  driver=$(ask_driver driver_version)
  mapfile -t capabilities < <(ask_driver compute_cap | tr -d . | sort -n)
  [[ ${#capabilities[@]} == 0 ]] || newest=${capabilities[-1]}
  # NVIDIA's wheels for CUDA 12 have no nvcc, so that release cannot be fetched.
  local remedy=''
  consider $oldest_toolkit "$driver" "$newest"
  [[ $obstacle ]] || remedy=" (a CUDA $oldest_toolkit toolkit would do: install one, or name its nvcc in CUDACXX)"
  consider "$release" "$driver" "$newest"
  obstacle+=${obstacle:+$remedy}

  if [[ $nvcc ]]; then
    [[ -z $obstacle ]] || say "$obstacle; until then, runs use the CPU"
  elif [[ $obstacle || -z $driver ]]; then
    without_cuda "${obstacle:-there is no CUDA toolkit and no NVIDIA driver}" && return
  else
    fetch_toolkit || fail 'the CUDA toolkit could not be fetched; try again, or set EXACTQ_CUDA=OFF'
    nvcc=$fetched_toolkit/bin/nvcc
  fi

  # A folder configured by hand keeps its compiler and architectures.
  architectures=$(cached CMAKE_CUDA_ARCHITECTURES)
  if [[ -z $architectures ]]; then
    choose_architectures "${capabilities[@]}"
    want CMAKE_CUDA_COMPILER "$nvcc"
    want CMAKE_CUDA_ARCHITECTURES "$architectures"
  fi
  say "building with CUDA, for $architectures"
  want EXACTQ_CUDA ON
}

# The tests run the kernels both without `redux` and with it.
want_virtual_gpu_architectures() {
  architectures=${architectures:-$(cached CMAKE_CUDA_ARCHITECTURES)}
  [[ $architectures =~ ^[0-9] ]] || return 0
  [[ ";$architectures;" =~ \;7[05](-virtual)?\; ]] || architectures+=';75-virtual'
  [[ ";$architectures;" =~ \;80(-virtual)?\; ]] || architectures+=';80-virtual'
  want CMAKE_CUDA_ARCHITECTURES "$architectures"
}
