#include "host/cli/cli.hpp"

int main(int argc, char** argv) { return exactq::cli::run(argc, argv); }
