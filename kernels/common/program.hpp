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
/// `sums(observable)[lane]` a sum.
template <int Width, class States, class Sums>
void run_program(const ProgramView& program, States x, Sums sums) {
  alignas(64) int64_t stack[max_stack_depth + 1][Width];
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
}

/// The stack of one replica's program. Its top stays in registers, which a GPU cannot index.
class ValueStack {
 public:
  static constexpr int held = 4;

  /// `deep` has room for the rest.
  EXACTQ_PORTABLE explicit ValueStack(int64_t* deep) : deep_(deep) {}

  EXACTQ_PORTABLE int64_t& top() { return first_; }

  EXACTQ_PORTABLE void push(int64_t value) {
    if (depth_ >= held) deep_[depth_ - held] = fourth_;
    ++depth_;
    fourth_ = third_;
    third_ = second_;
    second_ = first_;
    first_ = value;
  }

  EXACTQ_PORTABLE int64_t pop() {
    const int64_t value = first_;
    first_ = second_;
    second_ = third_;
    third_ = fourth_;
    if (--depth_ >= held) fourth_ = deep_[depth_ - held];
    return value;
  }

 private:
  int64_t* deep_;
  int depth_ = 0;
  int64_t first_ = 0;
  int64_t second_ = 0;
  int64_t third_ = 0;
  int64_t fourth_ = 0;
};

/// Runs a program on one replica, and returns what it leaves on its stack. It calls
/// `record(observable, value)`.
template <class State, class Record>
EXACTQ_PORTABLE int64_t run_alone(const ProgramView& program, State x, Record record) {
  int64_t deep[max_stack_depth];
  ValueStack stack(deep);
  for (uint32_t position = 0; position < program.size; ++position) {
    const Instruction instruction = program.code[position];
    if (instruction.op == Op::constant || instruction.op == Op::length) {
      stack.push(instruction.op == Op::constant ? instruction.operand : x[instruction.operand]);
    } else if (instruction.op == Op::record) {
      record(instruction.operand, stack.pop());
    } else {
      const int64_t right = instruction.immediate ? instruction.operand : stack.pop();
      with_operation(instruction.op, [&](auto operation) { stack.top() = operation(stack.top(), right); });
    }
  }
  return stack.top();
}

/// The value of a program that records nothing.
template <class State>
EXACTQ_PORTABLE int64_t evaluate(const ProgramView& program, State x) {
  return run_alone(program, x, [](int64_t /*observable*/, int64_t /*value*/) {});
}

}  // namespace exactq
