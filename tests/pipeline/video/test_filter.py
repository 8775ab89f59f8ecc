from fractions import Fraction

import numpy as np
import pytest

import fractile
from fractile.pipeline.cli.main import main
from support.bakes import colors

av = pytest.importorskip("av")
RATE = Fraction(30000, 1001)


@pytest.fixture
def movie(tmp_path):
    with av.open(str(tmp_path / "clip.mp4"), "w") as container:
        container.metadata["title"] = "A cafe wall"
        stream = container.add_stream("mpeg4", RATE, width=96, height=64, bit_rate=2_000_000)
        for number in range(13):
            container.mux(
                stream.encode(av.VideoFrame.from_ndarray(colors(96, 64) // 4 + np.uint8(14 * number), "rgb24"))
            )
        container.mux(stream.encode())
    return tmp_path / "clip.mp4"


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_a_movie_keeps_its_frames_and_its_rate(suffix, movie):
    assert main(["filter", str(movie), "-o", str(movie.with_name(f"out{suffix}"))]) == 0
    with av.open(str(movie.with_name(f"out{suffix}"))) as container:
        rate = container.streams.video[0].average_rate
        shades = [frame.to_ndarray(format="rgb24").mean() for frame in container.decode(video=0)]
    assert float(rate) == pytest.approx(float(RATE), rel=1e-4)
    np.testing.assert_allclose(np.diff(shades), [14] * 12, atol=3)


def test_a_movie_with_a_title_in_an_old_code_page_opens(movie):
    movie.write_bytes(movie.read_bytes().replace(b"A cafe wall", "A café wall".encode("cp1252")))
    assert main(["filter", str(movie), "-o", str(movie.with_name("out_##.png"))]) == 0
    assert len(list(movie.parent.glob("out_*.png"))) == 13


def test_each_frame_of_a_sequence_is_the_palette(tmp_path):
    ramp = np.dstack([*np.meshgrid(*[np.arange(0, 256, 2, dtype=np.uint8)] * 2), np.zeros((128, 128), np.uint8)])
    for number, frame in enumerate([ramp, 255 - ramp], 7):
        fractile.save(tmp_path / f"in_{number:03}.png", frame)
    assert main(["filter", str(tmp_path / "in_###.png"), "-o", str(tmp_path / "out_###.png")]) == 0
    first, second = (fractile.load(file)[..., :3].astype(int) for file in sorted(tmp_path.glob("out_*.png")))
    assert abs(first + second - 255).max() <= 1
    assert np.median(abs(first - fractile.ifs("kaleidoscope", palette=ramp, size=(128, 128))[..., :3])) < 8


@pytest.mark.parametrize("source", [["broken.mp4"], ["missing.mp4"], ["--camera", "no-such-camera"]])
def test_bad_footage_gets_one_line_and_leaves_no_file(source, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.mp4").write_bytes(b"not a movie")
    assert main(["filter", *source, "-o", "out.mp4"]) == 1
    assert len(capfd.readouterr().err.splitlines()) == 1
    assert [file.name for file in tmp_path.iterdir()] == ["broken.mp4"]
