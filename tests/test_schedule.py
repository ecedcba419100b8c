"""With a clock that the test moves."""

from neuraltb import schedule
from neuraltb.recipes import forecast
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.train import Training
from neuraltb.schedule import Stage
from neuraltb.settings import TRAIN_PARTS, Options
from tests.tiny import QUICK, SOURCE, TARGET


def test_the_time_left_covers_later_stages_and_follows_their_own_speed(monkeypatch, capsys):
    clock = [0]
    monkeypatch.setattr(schedule, "monotonic", lambda: clock[0])

    def work(words, minutes):
        clock[0] += 60 * minutes
        schedule.advance(words)
        return schedule.time_left()

    with schedule.following([Stage("first", "long", 100), Stage("second", "cheap", 100, cost=0.5)]):
        schedule.begin("first")
        schedule.skip(20)
        assert work(10, minutes=99) == ""  # The first step is slow, and is not timed.
        assert work(10, minutes=5) == " (about 55 min left in all)"  # 60 words and 100 cheap ones
        schedule.begin("second")
        work(10, minutes=1)
        assert work(10, minutes=30) == " (about 4.0 h left in all)"
    assert schedule.time_left() == ""
    assert capsys.readouterr().err.splitlines() == [
        *("The plan:", "  1. first, long", "  2. second, cheap"),
        *("Stage 1 of 2: first.", "Stage 2 of 2: second (about 25 min left in all)."),
    ]


def test_a_dependency_converter_is_timed_apart_from_the_parser():
    options = Options({"target": SOURCE, "source": TARGET, **QUICK}, TRAIN_PARTS)
    corpora = load_corpora(options)
    job = Training.plan(corpora, options, None).job
    stages = [forecast.converter_stage(job, corpora, ""), forecast.conversion_stage(TARGET, True)]

    def seconds_left(parser_seconds):
        plan = schedule.Schedule(stages)
        plan.seconds_at_cost_1 = parser_seconds
        return plan.seconds_left()

    assert seconds_left(1e-6) == seconds_left(1.0) > 0
