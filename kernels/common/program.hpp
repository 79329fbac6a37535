// Integer functions of a state, as programs for a small stack machine. Every estimate is the mean of
// such a function, which is what lets totals be exact and independent of order.
#pragma once

#include "kernels/common/event.hpp"

namespace exactq {

enum class Op : uint8_t {
  constant,  ///< Pushes the operand.
  length,    ///< Pushes the length of the column that the operand names.
  record,    ///< Pops into the sum of the observable that the operand names.
  add,
  subtract,
  multiply,
  divide,
  min,
  max,
  less,
  less_equal,
  equal,
};

struct Instruction {
  Op op;
  bool immediate;  ///< A binary operation's right side is the operand, not the top of the stack.
  int64_t operand;

  bool operator==(const Instruction&) const = default;
};

inline constexpr int max_stack_depth = 40;

struct ProgramView {
  const Instruction* code;
  uint32_t size;
};

/// Calls `use` with the function that a binary operation stands for.
template <class Use>
EXACTQ_PORTABLE void with_operation(Op op, Use use) {
  switch (op) {
    case Op::add: return use([](int64_t a, int64_t b) { return a + b; });
    case Op::subtract: return use([](int64_t a, int64_t b) { return a - b; });
    case Op::multiply: return use([](int64_t a, int64_t b) { return a * b; });
    case Op::divide: return use([](int64_t a, int64_t b) { return a / b; });
    case Op::min: return use([](int64_t a, int64_t b) { return lesser(a, b); });
    case Op::max: return use([](int64_t a, int64_t b) { return greater(a, b); });
    case Op::less: return use([](int64_t a, int64_t b) { return int64_t(a < b); });
    case Op::less_equal: return use([](int64_t a, int64_t b) { return int64_t(a <= b); });
    default: return use([](int64_t a, int64_t b) { return int64_t(a == b); });
  }
}

/// Runs a program on `Width` replicas side by side: `x(column)[lane]` is a length, and
/// `sums(observable)[lane]` a sum. Returns what the first replica leaves on its stack.
template <int Width, class States, class Sums>
EXACTQ_PORTABLE int64_t run_program(const ProgramView& program, States x, Sums sums) {
  alignas(Width > 1 ? 64 : 8) int64_t stack[max_stack_depth + 1][Width];
  stack[0][0] = 0;
  int depth = 0;
  for (uint32_t position = 0; position < program.size; ++position) {
    const Instruction instruction = program.code[position];
    if (instruction.op == Op::constant) {
      ++depth;
      for (int lane = 0; lane < Width; ++lane) stack[depth][lane] = instruction.operand;
    } else if (instruction.op == Op::length) {
      ++depth;
      const Length* lengths = x(instruction.operand);
      for (int lane = 0; lane < Width; ++lane) stack[depth][lane] = lengths[lane];
    } else if (instruction.op == Op::record) {
      uint64_t* sum = sums(instruction.operand);
      for (int lane = 0; lane < Width; ++lane) sum[lane] += stack[depth][lane];
      --depth;
    } else if (instruction.immediate) {
      with_operation(instruction.op, [&](auto operation) {
        for (int lane = 0; lane < Width; ++lane)
          stack[depth][lane] = operation(stack[depth][lane], instruction.operand);
      });
    } else {
      --depth;
      with_operation(instruction.op, [&](auto operation) {
        for (int lane = 0; lane < Width; ++lane)
          stack[depth][lane] = operation(stack[depth][lane], stack[depth + 1][lane]);
      });
    }
  }
  return stack[depth][0];
}

/// The value of a program that records nothing.
template <class State>
EXACTQ_PORTABLE int64_t evaluate(const ProgramView& program, State x) {
  uint64_t unused = 0;
  return run_program<1>(
      program, [&](int64_t column) { return &x[column]; }, [&](int64_t) { return &unused; });
}

}  // namespace exactq
