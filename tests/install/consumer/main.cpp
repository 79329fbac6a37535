#include <exactq/exactq.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  const exactq::Model model = exactq::load_model(argc > 1 ? argv[1] : "-");
  std::cout << exactq::to_csv(exactq::estimate(model, {.samples = 1000}, {.seed = 1}));
} catch (const exactq::Error& error) {
  std::cerr << error.what() << '\n';
  return exactq::exit_code(error);
}
