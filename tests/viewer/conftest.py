import numpy as np
import pytest

from emulator._render.gpu.present import Canvas
from tests.viewer.support import IMAGE, SIZE, Bench


@pytest.fixture
def bench(gpu):
    np.save("in.npy", IMAGE)
    made = []

    def make(source="in.npy", profile="hi-frc", size=SIZE, **options):
        target = gpu.context.simple_framebuffer(size)
        canvas = Canvas(gpu, target, size)
        made.append((Bench(gpu, canvas, source, profile, **options), canvas, target))
        return made[-1][0]

    with gpu.current():
        yield make
        for each, canvas, target in made:
            each.close()
            canvas.release()
            gpu.release(target)
