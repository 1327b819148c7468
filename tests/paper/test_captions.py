import subprocess
import sys

from tailcast.paper.figures import simulation, theory
from tailcast.paper.figures.captions import CAPTIONS


def test_every_figure_of_the_paper_has_a_caption_in_order():
    assert [stem[:6] for stem in CAPTIONS] == [f"fig{number:02d}_" for number in range(1, 18)]
    assert set(CAPTIONS) - set(theory.FIGURES) - set(simulation.FIGURES) == {
        *("fig03_fits_c", "fig04_residuals_c", "fig05_thresholds_c", "fig06_zoom_c"),
        *("fig12_fits_p", "fig13_residuals_p", "fig14_thresholds_p", "fig15_zoom_p"),
    }
    assert "C1 to C3" in CAPTIONS["fig06_zoom_c"][0]
    assert "P1 to P3" in CAPTIONS["fig15_zoom_p"][0]


def test_captions_are_plain_text_that_loads_without_matplotlib():
    assert not set("$\\{}") & set("".join(title + text for title, text in CAPTIONS.values()))
    code = "import sys, tailcast.paper.figures.captions; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
