"""What earlier builds wrote. fixtures/make wrote these files."""

import json
import shutil

import pytest

from harness import (
    CHECKOUT,
    FIXTURES,
    attempt,
    contents,
    needs_virtual_gpu,
    run,
    substance,
    uninterrupted,
    virtual_gpus,
)

BLOCKS = (FIXTURES / "known-samples.txt").read_text().split("$ exactq ")[1:]
KNOWN = dict(block.split("\n", 1) for block in BLOCKS)
JOBS = ["samples", "estimate", "rare", "classes", "ways"]
ADDED_KEYS = ("guarantee", "notes", "caveats", "joins", "regions")


@pytest.mark.parametrize("line", KNOWN)
def test_known_samples(line):
    assert run(line, cwd=CHECKOUT) == KNOWN[line]


@needs_virtual_gpu
@pytest.mark.parametrize("line", KNOWN)
def test_known_samples_on_cuda(line):
    assert run(f"{line} --device cuda", virtual_gpus(), cwd=CHECKOUT) == KNOWN[line]


def numbers_apart(output):
    """An estimate, with its floats in a list of their own: another maths library may round them otherwise."""
    floats = []
    if output.startswith("{"):
        report = {key: value for key, value in json.loads(output).items() if key not in ADDED_KEYS}
        # A doubtful splitting has gained its warning.
        report["estimates"] = [found | {"note": None} for found in report["estimates"]]
        output = json.dumps(report)
    return json.loads(
        json.dumps(substance(output)), parse_float=lambda text: floats.append(float(text))
    ), floats


@pytest.mark.parametrize("name", JOBS)
def test_a_format_1_job_merges(name):
    shutil.copytree(FIXTURES / f"format-1-{name}", "job")
    shape, floats = numbers_apart(run(f"merge job --complete {'' if name == 'samples' else '--json'}"))
    kept_shape, kept_floats = numbers_apart(contents("job")["result"].decode())
    assert shape == kept_shape
    assert floats == pytest.approx(kept_floats, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", JOBS)
def test_a_format_1_job_extends(name):
    """Its records must be what this build would compute, or a resume would mix two kinds."""
    shutil.copytree(FIXTURES / f"format-1-{name}", "job")
    kept = contents("job")
    manifest = json.loads(kept["manifest.json"])
    assert manifest["exactq_job_format"] == 1
    with open("model.toml", "w") as model:
        model.write(manifest["model"])
    line = f"{kept['command'].decode().strip()} -n 100"

    extended = run(f"{line} --job job")
    assert contents("job")["records.bin"].startswith(kept["records.bin"])
    # The same manifest with no records, so that a later pilot's choices do not matter.
    shutil.copytree("job", "fresh", ignore=shutil.ignore_patterns("records.bin"))
    assert substance(extended) == uninterrupted(f"{line} --job fresh")


@pytest.mark.parametrize(("name", "doubtful"), [("rare", False), ("ways", True)])
def test_a_faulty_importance_gets_a_warning(name, doubtful):
    shutil.copytree(FIXTURES / f"format-1-{name}", "job")
    done = attempt("merge job --json")
    note = json.loads(done.stdout)["estimates"][0]["note"] or ""
    assert ("several ways" in done.stderr, "several ways" in note) == (doubtful, doubtful)


@needs_virtual_gpu
def test_a_format_1_splitting_extends_on_cuda():
    with open("model.toml", "w") as model:
        model.write(json.loads((FIXTURES / "format-1-rare/manifest.json").read_text())["model"])
    line = (FIXTURES / "format-1-rare/command").read_text().strip() + " -n 1"
    for folder in ("cpu", "gpu"):
        shutil.copytree(FIXTURES / "format-1-rare", folder, ignore=shutil.ignore_patterns("records.bin"))
    on_gpu = run(f"{line} --job gpu --device cuda", virtual_gpus())
    assert substance(on_gpu) == substance(run(f"{line} --job cpu"))


@pytest.mark.parametrize("name", ["2-overflows", "3-controls", "3-signed"])
def test_a_later_job_merges_and_extends(name):
    shutil.copytree(FIXTURES / f"format-{name}", "job")
    kept = contents("job")
    shape, floats = numbers_apart(run("merge job --complete --json"))
    kept_shape, kept_floats = numbers_apart(kept["result"].decode())
    assert (shape, floats) == (kept_shape, pytest.approx(kept_floats, rel=1e-9, abs=0))
    with open("model.toml", "w") as model:
        model.write(json.loads(kept["manifest.json"])["model"])
    shutil.copytree("job", "fresh", ignore=shutil.ignore_patterns("records.bin"))
    line = f"{kept['command'].decode().strip()} -n 100"
    assert substance(run(f"{line} --job job")) == uninterrupted(f"{line} --job fresh")
