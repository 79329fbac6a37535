"""JMT files, under settings and questions that their import did not allow for."""

from pathlib import Path

import pytest

from harness import attempt, refusal, report, run


def value(name, content, tag="subParameter"):
    return f'<{tag} name="{name}"><value>{content}</value></{tag}>'


def part(java_class, inside=""):
    return f'<subParameter classPath="{java_class}" name="{java_class}">{inside}</subParameter>'


def for_class(name, inside):
    return f'<parameter array="true" name="{name}"><refClass>c</refClass>{inside}</parameter>'


EXPONENTIAL = part("Exponential") + f'<subParameter name="distrPar">{value("lambda", 1)}</subParameter>'
PLAIN = part("ServiceTimeStrategy", EXPONENTIAL)
RANGE = part("LDParameter", value("from", 1) + EXPONENTIAL + value("function", "1/n"))
LOAD_DEPENDENT = part("LoadDependentStrategy", part("LDParameter", RANGE))


def station(name, server, time=PLAIN, order="TailStrategy", size=-1, extra=""):
    rule = for_class("dropStrategies", value("dropStrategy", "BAS blocking"))
    line = value("size", size, "parameter") + rule + for_class("QueuePutStrategy", part(order))
    return (
        f'<node name="{name}"><section className="Queue">{line}</section>'
        f'<section className="{server}">{for_class("ServiceStrategy", time)}{extra}</section>'
        f'<section className="Router">{for_class("RoutingStrategy", part("RandomStrategy"))}</section></node>'
    )


def loop(second, customers=2, first=None, extra=""):
    """Writes a closed loop of the stations `think` and `q`."""
    path = Path(f"loop-{customers}.jsimg")
    path.write_text(
        f'<archive><sim><userClass name="c" type="closed" customers="{customers}" referenceSource="think"/>'
        f"{first or station('think', 'Delay')}{second}"
        f'<connection source="think" target="q"/><connection source="q" target="think"/>{extra}'
        "</sim></archive>"
    )
    return path


REGION = (
    '<blockingRegion name="pool"><regionNode nodeName="q"/><globalConstraint maxJobs="3"/></blockingRegion>'
)
LEFT_OUT = {
    "load": (station("q", "Server", LOAD_DEPENDENT), "", 2),
    "sharers": (station("q", "PSServer", extra=value("maxRunning", 3, "parameter")), "", 3),
    "capacity": (station("q", "Server", size=3), "", 3),
    "region": (station("q", "Server"), REGION, 3),
}


@pytest.mark.parametrize("name", LEFT_OUT)
def test_more_customers_than_the_import_allowed_for(name):
    node, extra, most = LEFT_OUT[name]
    model = loop(node, extra=extra)
    assert report(f"solve {model} --set customers={most}")["guarantee"] == "solved"
    for more in (f"--set customers={most + 1}", f"--sweep customers=1,{most + 1}"):
        assert f"at most {most} customers" in refusal(f"solve {model} {more}")
    points = report(f"solve {model} --set customers=9 --sweep customers={most},9 --approximate")["points"]
    assert [point["guarantee"] for point in points] == ["solved", "approximate"]


def test_fewer_customers_than_the_file_has_are_exact():
    node = station("q", "Server", LOAD_DEPENDENT)
    assert report(f"solve {loop(node, 6)} --set customers=2")["queues"][1]["length"] == pytest.approx(
        report(f"solve {loop(node, 2)}")["queues"][1]["length"]
    )


def mva():
    def listed(kind, name):
        return (
            f'<{kind} name="{name}"><servicetimes><servicetime>1</servicetime></servicetimes>'
            f"<visits><visit>1</visit></visits></{kind}>"
        )

    path = Path("loop.jmva")
    path.write_text(
        '<model><parameters><classes><closedclass name="c" population="2"/></classes>'
        f"<stations>{listed('delaystation', 'think')}{listed('listation', 'q')}</stations>"
        "</parameters></model>"
    )
    return path


ERLANG = part(
    "ServiceTimeStrategy",
    part("Erlang") + f'<subParameter name="distrPar">{value("alpha", 2)}{value("r", 2)}</subParameter>',
)
ONLY_LENGTHS = {
    "exponential": lambda: loop(station("q", "PreemptiveServer", order="LCFSPRStrategy")),
    "erlang": lambda: loop(station("q", "PreemptiveServer", ERLANG, "LCFSPRStrategy")),
    "sharers": lambda: loop(station("q", "PSServer", extra=value("maxRunning", 2, "parameter")), 3),
    "mva": mva,
}


@pytest.mark.parametrize("name", ONLY_LENGTHS)
def test_times_of_an_import_that_keeps_only_the_lengths(name):
    model = ONLY_LENGTHS[name]()
    assert report(f"solve {model}")["guarantee"] == "solved"
    asked = f"{model} --prob 'response(q) > 1'"
    for line in (f"solve {asked}", f"estimate {asked} -n 8 --seed 1", f"solve {asked} --sweep q.rate=1,2"):
        assert "--approximate" in refusal(line)
    found = report(f"solve {asked} --approximate")
    assert (found["guarantee"], len(found["caveats"])) == ("approximate", 1)
    assert "times of customers" in attempt(f"convert {model}").stderr


@pytest.mark.parametrize("role", ["PreemptiveStrategy", "preemptiveStrategies"])
def test_a_servers_own_strategy_is_read(role):
    def served_by(strategy):
        return loop(station("q", "PreemptiveServer", ERLANG, extra=for_class(role, part(strategy))))

    assert "SRPT" in refusal(f"convert {served_by('SRPTStrategy')}")
    assert '"sharing"' in run(f"convert {served_by('LCFSPRStrategy')}")


def test_each_obstacle_has_a_line():
    model = loop(
        station("q", "Server", order="SJFStrategy"), first=station("think", "Server", order="LJFStrategy")
    )
    assert [line[:5] for line in refusal(f"convert {model}").splitlines()[1:]] == ["  (1)", "  (2)"]


def test_blocking_into_a_queue_that_routes_to_itself():
    back = '<connection source="q" target="q"/>'
    model = loop(station("q", "Server", size=2), 4, station("think", "Server"), back)
    assert "routes to itself" in refusal(f"solve {model} --approximate")
