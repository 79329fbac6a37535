#include <random>

#include "tests/model/support.hpp"
#include "tests/support/plain_network.hpp"

namespace exactq {
namespace {

std::string mva_fixture() { return read_model_bytes(EXACTQ_SOURCE_DIR "/tests/model/fixtures/mixed.jmva"); }

/// Station k has the mean time 1 / (k + 1).
std::string mva_with(const std::string& job_class, const std::vector<double>& visits) {
  std::string text = "<model><parameters><classes>" + job_class + "</classes><stations>";
  for (std::size_t k = 0; k < visits.size(); ++k) {
    text += fmt::format(
        "<listation name='s{}'><servicetimes><servicetime>{}</servicetime></servicetimes><visits><visit>{}"
        "</visit></visits></listation>",
        k, 1 / (double(k) + 1), visits[k]);
  }
  return text + "</stations></parameters></model>";
}

TEST(Jmva, RoutesGiveEveryStationItsVisits) {
  std::mt19937 engine(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> visits(1 + engine() % 6);
    double cycle = 0;
    double all = 0;
    for (std::size_t k = 0; k < visits.size(); ++k) {
      visits[k] = double(1 + engine() % 30) / (trial % 4 < 2 ? 10 : 100);
      cycle += visits[k] / (double(k) + 1);
      all += visits[k];
    }
    // With one customer at a time, each station has it for its share of the cycle.
    const bool is_open = trial % 2 == 0;
    const Model model = read(mva_with(
        is_open ? "<openclass name='c' rate='2'/>" : "<closedclass name='c' population='1'/>", visits));
    const test::PlainNetwork network(model, {.open_customers = is_open ? 1 : unlimited});
    for (int k = 0; k < std::ssize(visits); ++k) {
      EXPECT_NEAR(network.throughput(k) + network.feedback_rate(k), visits[k] / (cycle + (is_open ? 0.5 : 0)),
                  1e-9);
      EXPECT_NEAR(network.feedback_rate(k) * (cycle + (is_open ? 0.5 : 0)),
                  std::max(0.0, 2 * visits[k] - all - is_open), 1e-9);
    }
  }
}

TEST(Jmva, ReadsEveryKindOfStation) {
  expect_same_model(mva_fixture(), R"(
    class = [{ name = "staff", customers = 3, reference = "cpu" }, { name = "web" }]
    [[queue]]
    name = "desks"
    servers = inf
    mean_time = 8
    route.staff.cpu = 1
    [[queue]]
    name = "cpu"
    servers = 2
    discipline = "sharing"
    mean_time = { staff = 0.5, web = 0 }
    arrivals.web = 0.25
    route = { staff = { desks = 0.5, disks = 0.5 }, web.disks = 1 }
    [[queue]]
    name = "disks"
    discipline = "sharing"
    mean_time = { staff = 2, web = 1 }
    speed = [1, 2]
    route = { staff.cpu = 1, web.exit = 1 })");
  EXPECT_THAT(read(mva_fixture()).warnings,
              ElementsAre(HasSubstr("m:15: station \"cpu\" has several servers"),
                          HasSubstr("station \"tape\" is left out"),
                          testing::EndsWith("`setting` cpu.mean_time.staff=0.5,0.75,1")));
  expect_refusals(mva_fixture(), {{"1.0;0.5;0.5", "1.0;0.25", "in a different way for each class"},
                                  {">8.0<", ">-8.0<",
                                   "m:8: station \"desks\" has a service time or visits that are negative"},
                                  {"population=\"3\"", "population=\"2.5\"", "no whole population"},
                                  {"delaystation", "prioritystation", "serves by priority"}});
}

}  // namespace
}  // namespace exactq
