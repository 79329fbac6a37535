#include "host/cli/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <utility>

#include "host/model/text/argument_names.hpp"
#include "host/output/table.hpp"

namespace exactq::cli {
namespace {

constexpr double silent_seconds = 0.4;
constexpr size_t bar_width = 24;

bool bar_shown = false;

void put_error(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

std::string progress_text(const Progress& progress) {
  if (progress.done == 0) return "starting, " + duration_text(progress.seconds);
  std::string text = fmt::format("{} samples, {}", grouped(progress.done), duration_text(progress.seconds));
  if (progress.relative_error && std::isfinite(*progress.relative_error))
    text += fmt::format(", within {}%", rounded(100 * *progress.relative_error, 2));
  if (!progress.total) return text;
  const double share = double(progress.done) / double(*progress.total);
  return fmt::format("[{:{}}] {:3.0f}% {}, {} left", std::string(size_t(share * bar_width), '#'), bar_width,
                     std::floor(100 * share), text, duration_text(progress.seconds * (1 / share - 1)));
}

}  // namespace

void say(const std::string& message) {
  clear_progress();
  put_error(fmt::format("exactq: {}{}", in_words_of(Caller::command, message),
                        message.ends_with('\n') ? "" : "\n"));
}

void warn(const std::string& message) { say("warning: " + message); }

void show_progress(const Progress& progress) {
  winsize terminal{};
  if (progress.seconds < silent_seconds || ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal) != 0) return;
  // A line that wrapped could not be drawn over.
  put_error(
      fmt::format("\r{:.{}}\033[K", progress_text(progress), terminal.ws_col > 0 ? terminal.ws_col - 1 : 79));
  bar_shown = true;
}

void clear_progress() {
  if (std::exchange(bar_shown, false)) put_error("\r\033[K");
}

}  // namespace exactq::cli
