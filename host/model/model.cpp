#include "exactq/model.hpp"

#include "exactq/error.hpp"
#include "host/model/builder.hpp"
#include "host/model/encoding.hpp"
#include "host/model/jmt/reader.hpp"
#include "host/model/messages.hpp"
#include "host/model/schema.hpp"
#include "host/model/settings.hpp"
#include "host/model/source.hpp"
#include "host/model/toml_reader.hpp"

namespace exactq {

NetworkKind Model::kind() const {
  if (!classes.empty()) return NetworkKind::multiclass;
  return customers ? NetworkKind::closed : NetworkKind::open;
}

std::vector<std::string> Model::columns() const {
  std::vector<std::string> names;
  for (const Queue& queue : queues) {
    if (classes.empty()) names.push_back(queue.name);
    for (const CustomerClass& customer_class : classes)
      names.push_back(queue.name + "." + customer_class.name);
  }
  return names;
}

Model parse_model(std::string_view bytes, const std::string& source,
                  const std::vector<std::string>& settings) {
  check_file_size(bytes.size(), source);
  Document document;
  document.source = source;
  const std::string text = decode_text(bytes, source, document.warnings);
  document.root =
      jmt::is_xml(text) ? jmt::read_simulation(text, source, document.warnings) : read_toml(text, source);
  conform_to_schema(document);
  for (const std::string& setting : settings) apply_setting(document, setting);
  try {
    return build_model(document);
  } catch (const InputError& error) {
    std::string message = error.what();
    if (settings.empty() || message.starts_with(source + ": --set ")) throw;
    // The line at fault may be sound until a setting changes another.
    message += " (with";
    for (const std::string& setting : settings) message += " --set " + printable(setting);
    throw InputError(message + ")");
  }
}

Model load_model(const std::filesystem::path& path, const std::vector<std::string>& settings) {
  return parse_model(read_model_bytes(path), source_name(path), settings);
}

}  // namespace exactq
