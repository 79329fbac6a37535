#include "exactq/model.hpp"

#include <algorithm>

#include "exactq/error.hpp"
#include "host/model/building/builder.hpp"
#include "host/model/document/schema.hpp"
#include "host/model/jmt/reader.hpp"
#include "host/model/provenance.hpp"
#include "host/model/settings/settings.hpp"
#include "host/model/text/encoding.hpp"
#include "host/model/text/messages.hpp"
#include "host/model/text/source.hpp"
#include "host/model/toml/reader.hpp"

namespace exactq {

NetworkKind Model::kind() const {
  if (!classes.empty()) return NetworkKind::multiclass;
  return customers ? NetworkKind::closed : NetworkKind::open;
}

std::vector<std::string> Model::columns() const {
  std::vector<std::string> names;
  const auto add = [&](const std::string& place) {
    if (classes.empty()) names.push_back(place);
    for (const CustomerClass& customer_class : classes) names.push_back(place + "." + customer_class.name);
  };
  for (const Queue& queue : queues) add(queue.name);
  for (const Join& join : joins) add(join.name);
  for (const Region& region : regions) add(region.name);
  return names;
}

namespace {

void restore_scales(Document& document) {
  const auto restore = [](Value& table, double scale) {
    if (scale != 1) table.add("arrival_scale", Value::of(scale));
  };
  restore(document.root, document.provenance.arrival_scale);
  const std::vector<double>& scales = document.provenance.class_scales;
  for (std::size_t c = 0; c < std::min(scales.size(), document.tables("class").size()); ++c)
    restore(document.root.find("class")->items[c], scales[c]);
}

/// `provenance` is that of the model which `bytes` were written from, without its scales.
Model read_model(std::string_view bytes, const std::string& source, const std::vector<std::string>& settings,
                 const Provenance& provenance) {
  check_file_size(bytes.size(), source);
  Document document;
  document.source = source;
  document.provenance = provenance;
  const std::string text = decode_text(bytes, source, document.warnings);
  const bool is_encoding_assumed = !document.warnings.empty();
  try {
    document.root = jmt::is_xml(text) ? jmt::read_file(text, source, document.warnings, document.provenance)
                                      : read_toml(text, source);
    conform_to_schema(document);
    restore_scales(document);
    for (const std::string& setting : settings) apply_setting(document, setting);
    return build_model(document);
  } catch (const InputError& error) {
    // The line that the message names may look right, if a setting or a wrong encoding is the cause.
    std::string message = error.what();
    if (!document.settings.empty() && !message.starts_with(source + ": `settings` ")) {
      message += " (with";
      for (const std::string& setting : document.settings) message += " `settings` " + printable(setting);
      message += ")";
    }
    if (is_encoding_assumed) message += " (the file is not UTF-8 and was read as Windows-1252)";
    rethrow_as(error, message);
  }
}

}  // namespace

Model parse_model(std::string_view bytes, const std::string& source,
                  const std::vector<std::string>& settings) {
  return read_model(bytes, source, settings, {});
}

Model reread(const Model& model, const std::vector<std::string>& settings) {
  // A setting replaces a scale, or a rate that is yet to be scaled.
  Model unscaled = model;
  std::vector<double> factors = arrival_factors(model);
  for (double& factor : factors) factor = 1 / factor;
  multiply_arrivals(unscaled, factors);
  return read_model(to_toml(unscaled), model.source, settings, model.provenance);
}

Model load_model(const std::filesystem::path& path, const std::vector<std::string>& settings) {
  return parse_model(read_model_bytes(path), source_name(path), settings);
}

}  // namespace exactq
