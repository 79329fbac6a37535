"""Arguments, exit codes and messages."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import CHECKOUT, SWITCH, TANDEM, attempt, refusal, run

COMMANDS = re.findall(r"^  ([a-z]+)  ", run("--help"), re.MULTILINE)
SAMPLE = f"sample {SWITCH} --seed 1"
ESTIMATE = f"estimate {SWITCH} --seed 1"


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("", 2, "a command is needed"),
        ("simple", 2, 'did you mean "sample"'),
        ("help", 2, 'no command "help"; see exactq --help'),
        ("model.toml", 2, "as in exactq estimate model.toml"),
        (f"{SAMPLE} -n", 2, "--samples needs a value"),
        (f"{SAMPLE} 100", 2, 'did not expect "100"; see'),
        (f"{SAMPLE} -n 1 --rare", 2, "it belongs to estimate;"),
        (f"{SAMPLE} -n 1 --foo", 2, 'no option "--foo"; see'),
        ("sample -n 1", 2, "MODEL is required"),
        ("sample absent.toml -n 1", 2, "absent.toml: cannot open"),
        (SAMPLE, 2, "--samples is required"),
        (f"{SAMPLE} -n 1 --sead 1", 2, 'did you mean "--seed"'),
        (f"{SAMPLE} -n 1.5", 2, "a whole number"),
        (f"{SAMPLE} -n -1", 2, "a whole number"),
        (f"{SAMPLE} -n 1e19", 2, "lower --first or -n"),
        (f"{SAMPLE} -n 1 --seed 18446744073709551616", 2, "--seed cannot be"),
        (f"{SAMPLE} -n 1 --job ''", 2, "--job is empty"),
        (f"{SAMPLE} -n 1 --format xml", 2, "choose csv or npy"),
        (f"{SAMPLE} -n 1 --method fastest", 2, "fastest"),
        (f"{SAMPLE} -n 1 --method envelope", 2, "envelope"),
        (f"{SAMPLE} -n 1 --device tpu", 2, "use auto, cpu, cuda"),
        (f"{SAMPLE} -n 1 --device cuda", 1, "no usable GPU"),
        (f"{SAMPLE} -n 1 --threads 1e6", 2, "--threads must be"),
        (f"{SAMPLE} -n 1 --set fabrik.rate=1", 2, "fabric"),
        (f"{SAMPLE} -n 1 --set customers=51", 2, "51"),
        (f"{SAMPLE} -n 1 --max-steps 10", 3, "--max-steps"),
        (f"{SAMPLE} -n 1 --max-memory 100", 3, "--max-memory"),
        (f"{SAMPLE} -n 1 --max-memory lots", 2, "500MB"),
        (f"{SAMPLE} -n 1 -o absent/out.csv", 2, "its folder exists"),
        (f"{SAMPLE} -n 1 -o .", 2, "choose another name"),
        (f"{SAMPLE} -n 1 -o /dev/full", 1, "make room"),
        (f"{ESTIMATE} -n 0", 2, "at least one sample"),
        (f"{ESTIMATE} --time soon", 2, "90s"),
        (f"{ESTIMATE} --confidence 95", 2, "between 0 and 1"),
        (f"{ESTIMATE} --prob parser == 2", 2, "needs quotes"),
        (f"{ESTIMATE} --prob 'parsec > 2'", 2, "parser"),
        (f"{ESTIMATE} --json --format csv", 2, "contradicts"),
        (f"{ESTIMATE} --plot out.png", 2, "end the name in .svg"),
        (f"{ESTIMATE} --plot out.svg -o out.svg", 2, "the other output"),
        (f"{ESTIMATE} --sweep customers", 2, "KEY=VALUES"),
        (f"{ESTIMATE} --sweep customers=9:1:2", 2, "the step does not lead"),
        (f"{ESTIMATE} --sweep customers=1:1e9", 2, "over 1000 values"),
        (f"{ESTIMATE} --sweep customers=2,99 --time 1h", 2, "99"),
        (f"{ESTIMATE} --sweep customers=2 --sweep fabric.rate=1", 2, "--sweep"),
        (f"{ESTIMATE} --target '< 1'", 2, "--target searches a sweep"),
        (f"{ESTIMATE} --sweep customers=2,4 --target '< 1'", 2, "no query"),
        (f"{ESTIMATE} --sweep customers=2,4 --mean parser --target 1", 2, "it needs <"),
        (f"{ESTIMATE} --sweep customers=2,4 --prob 'parser > 0' --target '> 80'", 2, "80%"),
        (f"{ESTIMATE} --sweep customers=2,4 --target 'length < 1'", 2, "several nodes"),
        (f"{ESTIMATE} --sweep customers=2,4 --plot a.svg --plot-metric parser.lenght", 2, '"parser.length"'),
        (f"{ESTIMATE} --plot-metric length", 2, "needs --sweep and --plot"),
        (f"{ESTIMATE} --quantile parser", 2, "0.99:cpu"),
        (f"{ESTIMATE} --quantile 99:parser", 2, "between 0 and 1"),
        (f"{ESTIMATE} --plot-log", 2, "add --plot"),
        (f"{ESTIMATE} --tail 'parser + lookup'", 2, "needs levels"),
        (f"{ESTIMATE} --tail 'parser >= 2'", 2, "db=0:40:4"),
        (f"diagram {SWITCH} --network --animate", 2, "no events"),
        (f"coupling {SWITCH} -n 0", 2, "raise -n"),
        (f"bench {SWITCH} --repeats 0", 2, "--repeats must be"),
        (f"diagram {TANDEM}", 2, "closed"),
        ("merge .", 2, "is not a job"),
        ("completion csh", 2, "bash, zsh or fish"),
    ],
)
def test_refusals_name_the_cause(line, code, words):
    assert words in refusal(line, code=code)
    assert not os.listdir()


def test_a_bad_model_is_named_by_line():
    message = refusal("inspect -", stdin='customers = 1\n[[queue]]\nname = "a"\nrat = 1\n')
    assert "<stdin>:4" in message
    assert '"rate"' in message


def test_a_warning_leaves_the_result_alone():
    done = attempt(f"{SAMPLE} -n 1 --set 'fabric.route={{port1=0.5,port2=0.495}}'")
    assert done.returncode == 0
    assert done.stderr.startswith("exactq: warning: ")
    assert len(done.stdout.splitlines()) == 2


def test_the_model_is_never_overwritten():
    text = run(f"convert {SWITCH}")
    Path("model.toml").write_text(text)
    assert "would replace the model" in refusal("sample model.toml -n 1 -o ./model.toml")
    assert Path("model.toml").read_text() == text


def test_a_model_on_standard_input():
    text = (CHECKOUT / "examples/packet-switch.toml").read_text()
    assert run("sample - -n 20 --seed 1", stdin=text) == run(f"{SAMPLE} -n 20")


def test_a_setting_is_the_same_as_an_edit():
    text = (CHECKOUT / "examples/packet-switch.toml").read_text()
    edited = text.replace("customers = 24", "customers = 9").replace("rate = 3.0", "rate = 0.5")
    changed = run(f"{SAMPLE} -n 20 --set customers=9 --set fabric.rate=1/2")
    assert changed == run("sample - -n 20 --seed 1", stdin=edited)


@pytest.mark.parametrize("count", ["1e2", "1_00", "100.0"])
def test_counts_as_people_write_them(count):
    assert len(run(f"{SAMPLE} -n {count}").splitlines()) == 101


def test_a_random_seed_is_reported():
    first, second = (attempt(f"sample {SWITCH} -n 20") for _ in range(2))
    seed = re.search(r"--seed (\d+)", first.stderr)[1]
    assert run(f"sample {SWITCH} -n 20 --seed {seed}") == first.stdout != second.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_has_every_flag(command):
    manual = (CHECKOUT / "docs/commands.md").read_text()
    assert f"## {command}\n" in manual
    for flag in re.findall(r"(?<![\w-])--[a-z-]+", run(f"{command} --help")):
        assert re.search(rf"`{flag}[ `]", manual), flag


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("co", ["coupling", "convert", "completion"]),
        ("sample m.toml --max", ["--max-steps", "--max-memory"]),
        ("sample m.toml --method g", ["gap-free"]),
        ("estimate m.toml --format j", ["json"]),
    ],
)
def test_bash_completion(typed, offered):
    script = f"{run('completion bash')}\nCOMP_WORDS=(exactq {typed}) COMP_CWORD={len(typed.split())}\n"
    script += '_exactq; echo "${COMPREPLY[@]}"'
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == offered


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_completions_know_the_commands(shell):
    assert {*COMMANDS, "estimate"} <= set(re.findall(r"\w+", run(f"completion {shell}")))
