# libFuzzer targets. They need clang, and a library built with -fsanitize=fuzzer-no-link,address,undefined.

function(exactq_fuzzer name)
  add_executable(${name} ${name}.cpp)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE exactq fmt::fmt)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  exactq_warnings(${name})
endfunction()

exactq_fuzzer(toml_fuzzer)
exactq_fuzzer(jmt_fuzzer)
