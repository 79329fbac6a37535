#include "tests/model/support.hpp"

namespace exactq {
namespace {

std::string with_disk_named(const std::string& name) { return edited(fixture("closed"), "disk", name); }

/// Latin-1 text in UTF-16 or UTF-32, where each character is its own byte and zeros.
std::string widened(const std::string& latin1, std::size_t width, bool big_endian) {
  std::string bytes(latin1.size() * width, '\0');
  for (std::size_t k = 0; k < latin1.size(); ++k) bytes[k * width + (big_endian ? width - 1 : 0)] = latin1[k];
  return bytes;
}

TEST(SavedFile, UnicodeEncodings) {
  const std::string clean = with_disk_named("café");
  const std::string latin1 = with_disk_named("caf\xE9");
  expect_same_model("\xEF\xBB\xBF" + clean, clean);
  for (const std::size_t width : {2, 4}) {
    const std::string zeros(width - 2, '\0');
    expect_same_model(widened(latin1, width, false), clean);
    expect_same_model(widened(latin1, width, true), clean);
    expect_same_model("\xFF\xFE" + zeros + widened(latin1, width, false), clean);
    expect_same_model(zeros + "\xFE\xFF" + widened(latin1, width, true), clean);
  }
  EXPECT_THAT(refusal(widened(latin1, 2, false) + "x"), HasSubstr("not valid UTF-16LE"));
}

TEST(SavedFile, Windows1252IsAssumedWithAWarning) {
  const Model model = read(with_disk_named("c\x9Cur"));
  EXPECT_EQ(model.queues[2].name, "cœur");
  EXPECT_THAT(model.warnings, ElementsAre(HasSubstr("m:18: the file is not UTF-8")));
  // In Shift JIS, the second byte of a character may be a backslash.
  EXPECT_THAT(refusal(with_disk_named("\x83\\")), HasSubstr("was read as Windows-1252"));
}

TEST(SavedFile, LineEndsKeepLineNumbers) {
  for (const char* line_end : {"\r\n", "\r"}) {
    const std::string text = edited(fixture("closed"), "\n", line_end);
    expect_same_model(text + "\x1A", fixture("closed"));
    EXPECT_THAT(refusal(edited(text, "1.5", "0")), HasSubstr("m:22: "));
  }
}

TEST(SavedFile, BinaryIsRefused) {
  EXPECT_THAT(refusal(std::string("PK\3\4\0\0", 6)), HasSubstr("not text"));
  EXPECT_THAT(refusal("# \x81\x8D"), HasSubstr("not valid Windows-1252"));
}

TEST(SavedFile, NamesInAnyScriptNeedNoQuotesAsKeys) {
  for (const char* name : {"été", "диск", "きおく", "磁盘", "7"}) {
    EXPECT_EQ(read(with_disk_named(name)).queues[2].name, name);
  }
}

TEST(SavedFile, AnAccentedNameIsTheSameHoweverItIsWritten) {
  const auto model_with = [](const std::string& name, const std::string& routes) {
    return "class = [{ name = 'é', customers = 1 }]  # l'été\n[[queue]]\nrate = 1\nname = " + name + "\n" +
           routes;
  };
  const std::string quoted = model_with("'où'", "route.'é'.'où' = 1");
  for (const char* routes : {"route.é.où = 1", "route = { é = {\n où = 1, } }", "[queue.route.é]\noù = 1",
                             "route.é.\"o\\u00F9\" = 1"}) {
    expect_same_model(model_with("'où'", routes), quoted);
  }
  expect_same_model(model_with("\"\"\"o\\\n  ù\"\"\"", "route.é.où = 1"), quoted);
}

TEST(SavedFile, AMisplacedAccentIsASyntaxError) {
  expect_refusals(fixture("closed"),
                  {
                      {"rate = 1.5", "rate = 1.5 é", "m:22: not valid TOML"},
                      {"rate = 1.5", "rate = 1.5 é", "saw 'é'"},
                      {"rate = 1.5", "rate = [1, é]", "m:22: not valid TOML"},
                      {"rate = 1.5", "rate = 1'é'", "m:22: not valid TOML"},
                      {"rate = 1.5", "\"\"é = 1", "m:22: not valid TOML"},
                      {"users = 0.25,", "users = 0.25 é = 0,", "expected comma or closing '}', saw 'é'"},
                      {"users = 0.25,", "été = 0, été = 0,", "cannot redefine existing integer 'été"},
                      {"rate = 1.5", "a×b = 1", "saw '×'"},
                      {"rate = 1.5", "é b = 1", "quotes around a name that holds spaces"},
                      {"\"disk\"", "\"\"\"\\é\"\"\"", "unknown escape sequence '\\é'"},
                      {"\"disk\"", "café", "m:21: café needs quotes"},
                  });
}

TEST(SavedFile, SpellingsOfTheSameModel) {
  const std::string clean = fixture("open");
  const std::vector<std::pair<const char*, const char*>> spellings{
      {"\"shortest\"", "'Shortest '"},
      {"\"block\"", "'BLOCK'"},
      {"when_full", "When-Full"},
      {"mean_time", "'Mean time'"},
      {"exit", "EXIT"},
      {"[[queue]]\nname = \"right\"", "[[Queue]]\nName = ' right '"},
      {"rate = 2.0", "rate = ' +2 '"},
      {"back = 0.5", "back = '1 / 2'"},
      {"back = 0.5", "back = '.5'"},
      {"capacity = 4", "capacity = 4.0"},
      {"capacity = 4", "capacity = 0.4e1"},
      {"capacity = 4", "capacity = '4'"},
      {"\"inf\"", "inf"},
      {"\"inf\"", "'Infinity'"},
      {"\"inf\"", "'unlimited'"},
      {"\"inf\"", "'∞'"},
  };
  for (const auto& [old, replacement] : spellings) expect_same_model(edited(clean, old, replacement), clean);
}

TEST(SavedFile, SlipsOfSyntaxAreNamed) {
  expect_refusals(fixture("closed"),
                  {
                      {"rate = 1.5", "rate = 1,5", "m:22: a number has a decimal comma"},
                      {"rate = 1.5", "rate = '1,5'", "m:22: rate is \"1,5\", which may hold a decimal comma"},
                      {"users = 0.25", "users = 0,25", "m:18: a number has a decimal comma"},
                      {"users = 0.25", "users = 1/4", "1/4 needs quotes; write \"1/4\""},
                      {"users = 0.25", "users = .25", "needs a digit on each side"},
                      {"users = 0.25", "users = 25%", "percentage"},
                      {"\"inf\"", "INF", "INF needs quotes"},
                      {"\"disk\"", "disk", "m:21: disk needs quotes"},
                      {"\"disk\"", "“disk”", "curly quotes"},
                      {"\"disk\"", "é", "m:21: not valid TOML"},
                      {"rate = 1.5", "rate\u00A0= 1.5", "no-break"},
                      {"\"disk\"", "\"disk\u00A0\"", R"(did you mean "disk\u00A0"?)"},
                      {"format = 1", "```toml", "Markdown fence"},
                      {"\"Web server\" = 1.0", "Web server = 1.0", "quotes around a name that holds spaces"},
                      {"[[queue]]", "[queue]", "m:12: a table that repeats needs double brackets"},
                      {"[[queue]]", "[.queue]", "m:5: not valid TOML"},
                  });
}

}  // namespace
}  // namespace exactq
