#include "host/cli/cli.hpp"

int main(int argc, char** argv) { exactq::cli::leave(exactq::cli::run(argc, argv)); }
