"""One picture for a slide or a README: the region in the latent space, and on the robot."""

from halo_train.report import drawing
from halo_train.report.boundary import Coordinates, draw_boundary
from halo_train.report.drawing import Plate
from halo_train.report.portrait import draw_portrait
from halo_train.report.sources import Sources


def overview(sources: Sources) -> Plate:
    """Draw the portrait beside two views of the decoded boundary. It takes a region."""
    coordinates = Coordinates(sources)
    views = coordinates.views()
    figure, axes = drawing.panels(3, 4.1)
    draw_portrait(axes[0], sources)
    draw_boundary(axes[1:], [views[0], views[-1]], coordinates, sources)
    axes[1].set_title("Decoded to the robot")
    drawing.shared_legend(figure, 5)
    return Plate(figure, "")
