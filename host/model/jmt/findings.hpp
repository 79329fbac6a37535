#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "exactq/model.hpp"
#include "host/model/jmt/xml.hpp"

namespace exactq::jmt {

/// What a message is about: `node "cpu"`, at an element of the file.
struct Subject {
  std::string_view kind;
  std::string_view name;
  pugi::xml_node element;

  /// The same, at a part of it if there is one.
  [[nodiscard]] Subject at(pugi::xml_node part) const { return {kind, name, part.empty() ? element : part}; }
};

/// What an import has to tell. Each statement continues a sentence that its subject begins.
class Findings {
 public:
  Findings(const XmlFile& file, std::vector<std::string>& warnings) : file_(file), warnings_(warnings) {}

  /// Something that no model can stand for. The import goes on as best it can, to find the others too.
  void obstacle(const Subject& subject, const std::string& statement) { obstacles_.add(subject, statement); }
  /// Something that the model only approximates.
  void caveat(const Subject& subject, const std::string& statement) { caveats_.add(subject, statement); }
  /// Something that gives the right lengths, but other times of customers.
  void time_caveat(const Subject& subject, const std::string& statement) {
    time_caveats_.add(subject, statement);
  }
  /// Something that is left out since at most so many `customers` come to a station or, for any other
  /// subject, are in the network. A setting may bring more.
  void left_out_up_to(double customers, const Subject& subject, bool is_station, std::string_view what);
  void warn(const Subject& subject, const std::string& statement);

  /// Throws InputError with every obstacle, if there is any.
  void refuse_if_obstructed() const;
  /// For an obstacle beyond which the file cannot be read.
  [[noreturn]] void give_up(const Subject& subject, const std::string& statement);

  [[nodiscard]] std::vector<std::string> caveats() const;
  [[nodiscard]] Provenance provenance() const;

 private:
  /// A statement, and all of which it holds.
  struct Remark {
    Subject first;
    std::string statement;
    std::vector<std::string> others = {};

    [[nodiscard]] std::string sentence() const;
  };

  struct Remarks {
    std::vector<Remark> all;
    std::unordered_map<std::string, std::size_t> positions;

    void add(const Subject& subject, const std::string& statement);
  };

  [[noreturn]] void refuse_all() const;

  const XmlFile& file_;
  std::vector<std::string>& warnings_;
  Remarks obstacles_;
  Remarks caveats_;
  Remarks time_caveats_;
  std::vector<ImportLimit> limits_;
};

}  // namespace exactq::jmt
