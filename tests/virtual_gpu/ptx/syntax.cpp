#include "tests/virtual_gpu/ptx/syntax.hpp"

#include <charconv>

#include "tests/virtual_gpu/fault.hpp"
#include "tests/virtual_gpu/ptx/tokens.hpp"

namespace vgpu::ptx {
namespace {

bool is_space(std::string_view token) {
  return token == ".reg" || token == ".param" || token == ".local" || token == ".shared" ||
         token == ".global" || token == ".const";
}

bool is_number(std::string_view token) { return !token.empty() && token[0] >= '0' && token[0] <= '9'; }

class Parser {
 public:
  explicit Parser(std::string_view text) : tokens_(text) { module_.text = text; }

  Module parse() && {
    while (!tokens_.peek().empty()) top_level_item();
    return std::move(module_);
  }

 private:
  [[noreturn]] void unexpected() const {
    fail("cannot read '{}' at PTX line {}: {}", tokens_.peek(), tokens_.line(),
         line_text(module_.text, tokens_.line()));
  }

  void expect(std::string_view token) {
    if (!tokens_.accept(token)) unexpected();
  }

  std::string_view word() {
    if (tokens_.peek().empty()) unexpected();
    return tokens_.next();
  }

  void skip_past(std::string_view token) {
    while (!tokens_.accept(token)) word();
  }

  // Floating-point literals (0f..., 0d...) are read as their bits.
  std::uint64_t number() {
    if (tokens_.accept("-")) return -number();
    std::string_view digits = tokens_.peek();
    if (digits.ends_with('U')) digits.remove_suffix(1);
    int base = 10;
    if (digits.size() > 1 && digits[0] == '0') {
      const int prefix = std::tolower(digits[1]);
      base = prefix == 'x' || prefix == 'f' || prefix == 'd' ? 16 : prefix == 'b' ? 2 : 8;
      if (base != 8) digits.remove_prefix(2);
    }
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    if (error != std::errc() || end != digits.data() + digits.size()) unexpected();
    tokens_.next();
    return value;
  }

  std::vector<Operand> operands_until(std::string_view end) {
    std::vector<Operand> items;
    while (!tokens_.accept(end)) {
      if (!items.empty()) expect(",");
      items.push_back(operand());
    }
    return items;
  }

  Operand operand() {
    Operand result;
    if (tokens_.peek() == "{" || tokens_.peek() == "(") {
      result.kind = Operand::Kind::list;
      result.items = operands_until(tokens_.next() == "{" ? "}" : ")");
    } else if (tokens_.accept("[")) {
      result = operand();
      result.kind = Operand::Kind::address;
      expect("]");
    } else if (tokens_.peek() == "-" || is_number(tokens_.peek())) {
      result.value = number();
    } else {
      result = named_operand();
    }
    if (!tokens_.accept("|")) return result;
    Operand pair;
    pair.kind = Operand::Kind::pair;
    pair.items = {result, operand()};
    return pair;
  }

  Operand named_operand() {
    Operand result;
    result.kind = Operand::Kind::name;
    result.negated = tokens_.accept("!");
    result.name = word();
    if (result.name == "generic" && tokens_.accept("(")) {
      result.name = word();
      expect(")");
    }
    if (tokens_.accept("+") || tokens_.peek() == "-") result.value = number();
    return result;
  }

  // The part of a declaration that its names have in common.
  Variable variable_attributes() {
    Variable variable;
    if (!is_space(tokens_.peek())) unexpected();
    variable.space = tokens_.next();
    bool describes_pointee = false;
    while (tokens_.peek().starts_with('.')) {
      if (const std::optional<Type> type = parse_type(tokens_.peek().substr(1))) {
        tokens_.next();
        variable.type = *type;
        variable.bytes = type->bytes;
        variable.alignment = std::max(variable.alignment, variable.bytes);
      } else if (tokens_.accept(".align")) {
        const std::size_t alignment = number();
        if (!describes_pointee) variable.alignment = alignment;
      } else if (tokens_.accept(".ptr") || (describes_pointee && tokens_.accept(".global"))) {
        describes_pointee = true;
      } else {
        unexpected();
      }
    }
    return variable;
  }

  Variable named_variable(Variable variable) {
    variable.name = word();
    if (tokens_.accept("<")) {
      variable.is_numbered = true;
      skip_past(">");
    }
    while (tokens_.accept("[")) {
      variable.bytes *= tokens_.peek() == "]" ? 0 : number();
      expect("]");
    }
    if (tokens_.accept("=")) {
      variable.initial_values = tokens_.accept("{") ? operands_until("}") : std::vector{operand()};
    }
    return variable;
  }

  std::vector<Variable> declaration() {
    const Variable attributes = variable_attributes();
    std::vector<Variable> variables;
    do variables.push_back(named_variable(attributes));
    while (tokens_.accept(","));
    expect(";");
    return variables;
  }

  std::vector<Variable> parameter_list() {
    std::vector<Variable> parameters;
    if (!tokens_.accept("(")) return parameters;
    while (!tokens_.accept(")")) {
      if (!parameters.empty()) expect(",");
      parameters.push_back(named_variable(variable_attributes()));
    }
    return parameters;
  }

  Statement statement() {
    Statement result;
    result.line = tokens_.line();
    if (tokens_.accept("{")) {
      result.kind = Statement::Kind::open_scope;
    } else if (tokens_.accept("}")) {
      result.kind = Statement::Kind::close_scope;
    } else if (is_space(tokens_.peek())) {
      result.kind = Statement::Kind::declaration;
      result.variables = declaration();
    } else {
      if (tokens_.accept("@")) result.guard = named_operand();
      result.name = word();
      if (tokens_.accept(":")) {
        result.kind = tokens_.accept(".branchtargets") ? Statement::Kind::jump_table : Statement::Kind::label;
      }
      if (result.kind != Statement::Kind::label) result.operands = operands_until(";");
    }
    return result;
  }

  // The body includes its own braces.
  std::vector<Statement> body() {
    std::vector<Statement> statements;
    int depth = 0;
    do {
      if (tokens_.accept(".pragma") || tokens_.accept(".callprototype")) {
        skip_past(";");
        continue;
      }
      statements.push_back(statement());
      depth += statements.back().kind == Statement::Kind::open_scope;
      depth -= statements.back().kind == Statement::Kind::close_scope;
    } while (depth > 0);
    return statements;
  }

  void function() {
    Function result;
    result.results = parameter_list();
    result.name = word();
    result.parameters = parameter_list();
    while (tokens_.peek() != "{") {
      if (tokens_.accept(";")) return;
      if (tokens_.accept(".maxntid")) {
        result.max_threads = number();
        while (tokens_.accept(",")) result.max_threads *= number();
      } else if (tokens_.accept(".minnctapersm") || tokens_.accept(".maxnreg")) {
        number();
      } else {
        expect(".noreturn");
      }
    }
    result.body = body();
    module_.functions[result.name] = std::move(result);
  }

  void top_level_item() {
    if (tokens_.accept(".version") || tokens_.accept(".address_size")) {
      word();
    } else if (tokens_.accept(".target")) {
      const std::string_view digits = word().substr(std::string_view("sm_").size());
      std::from_chars(digits.data(), digits.data() + digits.size(), module_.architecture);
      while (tokens_.accept(",")) word();
    } else if (tokens_.accept(".section")) {
      skip_past("}");
    } else if (tokens_.accept(".entry") || tokens_.accept(".func")) {
      function();
    } else if (!tokens_.accept(".visible") && !tokens_.accept(".extern") && !tokens_.accept(".weak")) {
      for (Variable& variable : declaration()) module_.variables[variable.name] = std::move(variable);
    }
  }

  Tokens tokens_;
  Module module_;
};

}  // namespace

std::optional<Type> parse_type(std::string_view name) {
  if (name == "pred") return Type{'p', 4};
  if (name.empty() || std::string_view("busf").find(name[0]) == std::string_view::npos) return std::nullopt;
  const std::string_view bits = name.substr(1);
  const unsigned bytes = bits == "8" ? 1 : bits == "16" ? 2 : bits == "32" ? 4 : bits == "64" ? 8 : 0;
  if (bytes == 0) return std::nullopt;
  return Type{name[0], bytes};
}

Module parse_module(std::string_view text) { return Parser(text).parse(); }

std::string_view line_text(std::string_view text, std::uint32_t line) {
  for (; line > 1; --line) text.remove_prefix(text.find('\n') + 1);
  text = text.substr(0, text.find('\n'));
  return text.substr(std::min(text.size(), text.find_first_not_of(" \t")));
}

}  // namespace vgpu::ptx
