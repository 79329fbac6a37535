#!/usr/bin/env bash
# install_test.sh CMAKE BUILD MODEL: an installed tree, even once moved, serves the command and a program.
set -euxo pipefail
cmake=$1 build=$2 model=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$cmake" --install "$build" --prefix "$scratch/first" >/dev/null
prefix="$scratch/moved here"
mv "$scratch/first" "$prefix"
"$build/exactq" estimate "$model" -n 1000 --seed 1 --format csv >"$scratch/expected"
"$prefix/bin/exactq" estimate "$model" -n 1000 --seed 1 --format csv | diff "$scratch/expected" -

# Neither the library nor the CUDA runtime may come from the build folder or the toolkit.
libraries=$(env -u LD_LIBRARY_PATH ldd "$prefix/bin/exactq" | grep -E 'libexactq|libcudart')
if grep -vF "$prefix" <<<"$libraries"; then exit 1; fi

"$cmake" -S "$(dirname "$0")/consumer" -B "$scratch/consumer" -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
"$cmake" --build "$scratch/consumer"
"$scratch/consumer/consumer" "$model" | diff "$scratch/expected" -
status=0
"$scratch/consumer/consumer" "$scratch/absent.toml" || status=$?
[[ $status == 2 ]]

# The manual's lines for the toolbox, with a check of what their comments say.
{
  printf '#include <%s>\n' exactq/exactq.hpp fstream
  echo 'int main() {'
  # shellcheck disable=SC2016 # The backticks are Markdown's.
  sed -nE '/^`{3}cpp/,/^`{3}/{/^`{3}/!p}' "$(dirname "$0")/../../docs/diagrams.md"
  echo 'return all.path_count() == "30" && two.states().size() == 4 ? 0 : 1; }'
} >"$scratch/toolbox.cpp"
library=$(dirname "$(find "$prefix" -name libexactq.so)")
read -ra flags <<<"${CXXFLAGS-}"
"${CXX:-c++}" "${flags[@]}" -std=c++20 -w "$scratch/toolbox.cpp" -I"$prefix/include" -L"$library" -lexactq \
  -Wl,-rpath,"$library" -o "$scratch/toolbox"
(cd "$scratch" && ./toolbox && grep -q '</svg>' step.svg)

bash -c 'source "$1" && complete -p exactq' - "$prefix/share/bash-completion/completions/exactq"
