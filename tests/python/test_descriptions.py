"""Models from dicts and plain objects."""

import collections
import dataclasses
import math
import tomllib
import types

import numpy as np
import pytest

import exactq
from exactq import Class, Fork, Join, Queue, Region, Router, Source
from support import CHECKOUT, EXAMPLES

FILES = [*sorted(EXAMPLES.glob("*.toml")), *sorted(CHECKOUT.glob("tests/model/fixtures/*.toml"))]
LEAVE = {"exit": 1}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_dict_has_every_key_of_a_file(path):
    model = exactq.load(path)
    assert exactq.from_dict(tomllib.loads(path.read_text())) == model
    assert exactq.from_dict(model.to_dict()) == model


def test_parts_equal_their_text():
    left = Queue("left", phases={"start": np.array([1, 0]), "rates": np.array([[-4, 1], [0, -1.5]])})
    left.route = {"web": {"gather": 1}}
    right = Queue("right", rate=np.float32(2), servers=math.inf, capacity=None, route=left.route)
    last = Queue("last", mean_time="1/3", capacity=np.int64(4), route={"web": LEAVE})
    front = Router("front", policy="round-robin", to=(last,))
    gather = Join("gather", route={"web": {front: 1}})
    model = exactq.network(
        Class("web"),
        Source("calls", rate=0.1, scv=4, class_="web", route={"split": 1}),
        Fork("split", to=[left, right], join=gather),
        Region("pool", queues=["last"], capacity=2),
        *(left, right, last, front, gather),
    )
    assert model == exactq.loads("""
        class = [{ name = "web" }]
        source = [{ name = "calls", rate = 0.1, scv = 4, route = { split = 1 } }]
        fork = [{ name = "split", to = ["left", "right"], join = "gather" }]
        join = [{ name = "gather", route.web = { front = 1 } }]
        router = [{ name = "front", policy = "round-robin", to = ["last"] }]
        region = [{ name = "pool", queues = ["last"], capacity = 2 }]
        queue = [
            { name = "left", phases.start = [1, 0], phases.rates = [[-4, 1], [0, -1.5]],
              route.web.gather = 1 },
            { name = "right", rate = 2, servers = "inf", route.web.gather = 1 },
            { name = "last", rate = 3, capacity = 4, route.web.exit = 1 }]""")
    assert (model.joins, model.regions) == (["gather"], ["pool"])
    assert repr(front) == "Router('front', policy='round-robin', to=['last'])"


def test_any_record_does_for_a_dict():
    keys = {"name": 'a "b"\\ é 😀', "arrivals": 1, "rate": 2, "route": LEAVE}
    kinds = [dataclasses.make_dataclass("A", keys), collections.namedtuple("B", keys), types.SimpleNamespace]
    models = {exactq.from_dict(types.SimpleNamespace(queue=[kind(**keys)])) for kind in kinds}
    assert [model.queues for model in models] == [[keys["name"]]]


def test_a_run_takes_a_dict():
    description = {"queue": [{"name": "q", "arrivals": 1, "rate": 1, "capacity": 9, "route": LEAVE}]}
    assert exactq.solve(description, set={"q.capacity": 4}).queue("q").length.value == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"rat": 1}, exactq.InputError, '^queue "q": unknown key "rat".*rate'),
        ({"rate": math.nan}, exactq.InputError, "nan"),
        ({"rate": True}, exactq.InputError, "truth value"),
        ({"servers": 10**30}, exactq.InputError, "servers"),
        ({"route": {"nowhere": 1}}, exactq.InputError, "nowhere"),
        ({"rate": len}, TypeError, "`rate` must be made of"),
        ({"speed": {1, 2}}, TypeError, "not set"),
        ({"rate": 0.5}, exactq.InputError, '^model: queue "q" .*unstable'),
    ],
)
def test_mistakes_are_placed_by_name(changes, error, words):
    with pytest.raises(error, match=words) as raised:
        exactq.estimate(
            exactq.network(Queue("q", **{"arrivals": 1, "rate": 2, "route": LEAVE, **changes})), 8
        )
    assert "model:" not in str(raised.value).removeprefix("model: ")
