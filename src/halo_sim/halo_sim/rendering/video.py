"""Writes frames to a video file through ffmpeg."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.errors import HaloError, unknown

_H264 = ["-c:v", "libx264", "-preset", "veryfast", "-pix_fmt", "yuv420p"]
_GIF_FILTER = (
    "split[a][b];[a]palettegen=max_colors=48[p];[b][p]paletteuse=dither=none:diff_mode=rectangle"
)
_ENCODINGS = {
    ".mp4": [*_H264, "-movflags", "+faststart"],
    ".mov": _H264,
    ".mkv": _H264,
    ".avi": _H264,
    ".webm": ["-c:v", "libvpx-vp9", "-deadline", "realtime", "-b:v", "1M", "-pix_fmt", "yuv420p"],
    ".gif": ["-filter_complex", _GIF_FILTER],
}


def find_ffmpeg() -> str:
    """Return the ffmpeg of the imageio-ffmpeg package, or else the system's."""
    with suppress(ImportError, RuntimeError):
        import imageio_ffmpeg

        return str(imageio_ffmpeg.get_ffmpeg_exe())
    if found := shutil.which("ffmpeg"):
        return found
    raise HaloError("A video needs ffmpeg. Run: pip install imageio-ffmpeg")


@contextmanager
def writing_video(
    path: Path, size: tuple[int, int], rate: float
) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that takes each frame as RGB bytes. The file appears once it is whole."""
    if path.suffix.lower() not in _ENCODINGS:
        raise unknown("video format", path.suffix, _ENCODINGS)
    if path.is_dir():
        raise HaloError(f"{path} is a folder. Name a file for the video.")
    frames = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{size[0]}x{size[1]}", "-r", str(rate)]
    command = [find_ffmpeg(), "-y", "-v", "error", *frames, "-i", "-"]
    with replacing(path) as scratch, tempfile.TemporaryFile() as log:
        scratch.touch()  # An unwritable place fails now, and not after the whole run.
        command += [*_ENCODINGS[path.suffix.lower()], str(scratch.absolute())]
        # In its own session, Ctrl-C does not cut the encoder off before the last frame.
        encoder = subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=log, start_new_session=True
        )

        def finish() -> None:
            encoder.communicate()
            if encoder.returncode:
                log.seek(0)
                cause = log.read().decode(errors="replace").strip()
                raise HaloError(f"ffmpeg could not write {path}: {cause}. Try another format.")

        def write(frame: bytes) -> None:
            assert encoder.stdin is not None
            try:
                encoder.stdin.write(frame)
            except BrokenPipeError:
                finish()

        try:
            yield write
            finish()
        finally:
            encoder.kill()
            encoder.wait()
