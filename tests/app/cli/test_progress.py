from desalt.app.cli.progress import BatchShare


def test_the_time_left_is_of_the_whole_batch_and_ignores_what_was_done_before():
    batch = BatchShare([500, 100, 400])
    batch.next_source()  # which was finished already
    batch.next_source()
    batch.hear(0.5, now=100)  # which is resumed
    assert batch.seconds_left is None
    batch.hear(0.75, now=110)
    assert (batch.share, round(batch.seconds_left)) == (0.575, 170)
