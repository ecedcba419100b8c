import signal

import pytest
import torch

import neuraltb
from neuraltb.errors import InputError
from neuraltb.model.example import Example
from neuraltb.training import checkpoint, module
from neuraltb.training.accumulating import AccumulatingModule
from neuraltb.training.calibration import calibrate
from neuraltb.training.data import LengthBatches
from neuraltb.training.module import ParserModule, weighted_loss
from tests.tiny import CPU, DEV, QUICK, TARGET, TEST, tree


def train(**settings):
    return neuraltb.train(TARGET[:40], dev=DEV, **QUICK | {"epochs": 3} | settings)


def same_weights(one, other, tolerance=0.0):
    pairs = zip(one.network.state_dict().values(), other.network.state_dict().values(), strict=True)
    return all(torch.allclose(a, b, rtol=0, atol=tolerance) for a, b in pairs)


def test_the_parser_learns(model):
    score = neuraltb.evaluate(TEST, model.parse(TEST))
    assert score.f1 > 70 and score.tagging > 75


def test_the_seed_decides_the_model(encoder):
    first = train(seed=5, encoder=encoder)
    assert same_weights(first, train(seed=5, encoder=encoder))
    assert not same_weights(first, train(seed=6, encoder=encoder))


def test_the_best_epoch_is_kept_not_the_last(monkeypatch):
    after_epoch = []

    def peak_at_the_second(self):
        after_epoch.append(self.network.chains.weight.detach().clone())
        self.log("dev_f1", [10.0, 30.0, 20.0][self.current_epoch])

    monkeypatch.setattr(ParserModule, "on_validation_epoch_end", peak_at_the_second)
    kept = train().network.chains.weight
    assert [torch.equal(kept, weights) for weights in after_epoch] == [False, True, False]


def test_a_weight_scales_its_own_sentences_loss(model):
    def loss(*weighted):
        examples = [Example(each.words, None, each, weight) for each, weight in weighted]
        return weighted_loss(model.network, model.network.batcher.with_gold(examples)).item()

    one, other = TARGET[:2]
    assert loss((one, 1), (other, 0.3)) == pytest.approx(loss((one, 1)) + 0.3 * loss((other, 1)), rel=1e-3)


def test_extra_trees_are_weighted_not_copied_and_bring_their_labels(monkeypatch):
    seen = []

    def watched(network, batch):
        seen.extend(batch.gold.weights.tolist())
        return weighted_loss(network, batch)

    monkeypatch.setattr(module, "weighted_loss", watched)
    extra = neuraltb.Treebank([tree("( (A/B[x] (NEW word)))"), DEV[0]])
    parser = train(extra={extra: 3}, epochs=1)
    assert sorted(seen) == [1] * 40 + [3]
    assert ("A/B[x]",) in parser.network.batcher.scheme.chains


def test_labels_and_tags_that_only_the_development_set_has_are_fine():
    parser = neuraltb.train(TARGET[:10], dev=[tree("( (NEVER (SEEN word)))")], **QUICK)
    assert parser.record["training"]["dev_f1"] == 0


def test_calibration_undoes_overconfidence(model_folder):
    parser = neuraltb.load(model_folder, **CPU)
    right = float(parser.network.temperature)
    parser.network.temperature /= 2
    calibrate(parser, [Example(each.words, None, each) for each in DEV])
    assert float(parser.network.temperature) == pytest.approx(right, rel=0.2)


def test_each_epoch_has_each_sentence_once_in_new_batches_of_like_length():
    lengths = [1 + number % 50 for number in range(500)]
    sampler = LengthBatches(lengths, 200, seed=1)
    first = list(sampler)
    sampler.set_epoch(1)
    for batches in (first, list(sampler)):
        assert sorted(number for batch in batches for number in batch) == list(range(500))
        assert len(batches) == len(sampler)
        assert sum(len(batch) * max(lengths[n] for n in batch) for batch in batches) < 1.12 * sum(lengths)
    assert first != list(sampler)


def test_running_out_of_memory_half_way_through_a_step_changes_nothing(monkeypatch):
    monkeypatch.setattr("neuraltb.model.network.spelling.WORD_DROPOUT", 0)
    expected = train(dropout=0, epochs=1)

    def small_memory(network, batch):
        loss = weighted_loss(network, batch)
        if len(batch.examples) > 3:
            loss.backward()
            raise torch.OutOfMemoryError("CUDA out of memory")
        return loss

    monkeypatch.setattr(module, "weighted_loss", small_memory)
    assert same_weights(expected, train(dropout=0, epochs=1), tolerance=1e-4)


def test_accumulated_gradients_and_workers_change_nothing(monkeypatch):
    monkeypatch.setattr("neuraltb.model.network.spelling.WORD_DROPOUT", 0)
    expected, sizes = train(dropout=0, epochs=2), []

    def watched(network, batch):
        sizes.append(sum(batch.lengths))
        return weighted_loss(network, batch)

    monkeypatch.setattr(module, "weighted_loss", watched)
    assert same_weights(expected, train(dropout=0, epochs=2, tokens_at_once=30, workers=1), tolerance=1e-3)
    assert 20 < max(sizes) <= 30


@pytest.mark.parametrize("size", [2, 3, 16])
def test_processes_share_each_batch_of_one_process(size):
    lengths = [1 + number % 50 for number in range(101)]
    shares = [LengthBatches(lengths, 120, 1, rank, size) for rank in range(size)]
    for whole, *parts in zip(LengthBatches(lengths, 120, 1), *shares, strict=True):
        assert sorted(number for part in parts for number in part) == sorted(whole)


def test_the_module_works_in_a_users_trainer(tmp_path):
    import lightning

    settings = {key: value for key, value in QUICK.items() if key != "epochs"}
    ours, data = neuraltb.lightning(TARGET, dev=DEV, **settings | {"width": 32, "learning_rate": 0.02})
    best = lightning.pytorch.callbacks.ModelCheckpoint(tmp_path, monitor="dev_f1", mode="max")
    logger = lightning.pytorch.loggers.CSVLogger(tmp_path)
    callbacks = [best, lightning.pytorch.callbacks.LearningRateMonitor()]
    trainer = lightning.Trainer(
        accelerator="cpu",
        max_epochs=8,
        logger=logger,
        callbacks=callbacks,
        accumulate_grad_batches=2,
        gradient_clip_val=1,
    )
    trainer.fit(ours, data)
    [scores] = trainer.validate(ours, data, ckpt_path=best.best_model_path, weights_only=True)
    assert scores["dev_f1"] == pytest.approx(float(best.best_model_score)) and scores["dev_f1"] > 40
    assert {"loss", "dev_f1"} <= set(
        next(tmp_path.rglob("metrics.csv")).read_text().split("\n")[0].split(",")
    )
    ours.parser().save(tmp_path / "model")
    assert neuraltb.evaluate(DEV, neuraltb.load(tmp_path / "model").parse(DEV)).f1 > 35


def stop_at_third_epoch(monkeypatch):
    start = AccumulatingModule.on_train_epoch_start

    def interrupted(self):
        if self.current_epoch == 2:
            raise KeyboardInterrupt
        start(self)

    monkeypatch.setattr(checkpoint, "SECONDS_BETWEEN", 0)
    monkeypatch.setattr(AccumulatingModule, "on_train_epoch_start", interrupted)


def test_a_resumed_training_equals_an_unbroken_one(tmp_path, monkeypatch, capsys, encoder):
    handler = signal.getsignal(signal.SIGINT)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_at_third_epoch(patch)
        train(epochs=4, encoder=encoder, checkpoints=tmp_path)
    assert signal.getsignal(signal.SIGINT) == handler
    capsys.readouterr()
    resumed = train(epochs=4, encoder=encoder, checkpoints=tmp_path)
    messages = capsys.readouterr().err
    assert "epoch 2/4" not in messages and "epoch 3/4" in messages
    unbroken = train(epochs=4, encoder=encoder)
    assert same_weights(resumed, unbroken) and resumed.record == unbroken.record


def test_a_full_disk_keeps_the_last_checkpoint(tmp_path, monkeypatch, capsys):
    save = checkpoint.save_file

    def fills_up(tensors, path, metadata):
        if list(tmp_path.glob("*.checkpoint")):
            path.write_bytes(b"half")
            raise OSError(28, "No space left on device")
        save(tensors, path, metadata)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(checkpoint, "SECONDS_BETWEEN", 0)
        patch.setattr(checkpoint, "save_file", fills_up)
        train(checkpoints=tmp_path)
    assert same_weights(train(checkpoints=tmp_path), train())
    assert "going on from the last checkpoint" in capsys.readouterr().err


def test_a_damaged_checkpoint_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_at_third_epoch(patch)
        train(checkpoints=tmp_path)
    [file] = tmp_path.glob("*.checkpoint")
    file.write_bytes(file.read_bytes()[:-100])
    with pytest.raises(InputError, match="checkpoint is damaged"):
        train(checkpoints=tmp_path)
