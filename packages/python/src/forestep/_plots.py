"""The frontier in matplotlib, which is imported only when it draws."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _open_axes() -> "Axes":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("`plot` needs matplotlib: pip install matplotlib. `report` draws without it.") from error
    return pyplot.subplots(layout="constrained")[1]


def draw_frontier(key: dict[str, str], result: dict[str, Any], ax: "Axes | None") -> "Axes":
    if "frontier" not in result:
        raise ValueError("This model has no frontier. That comes from `select` with the default preset.")
    axes, has_costs = ax or _open_axes(), "cost" in result
    # The risk without any variable would dwarf the differences between the sets.
    points = [point for point in result["frontier"] if point["variables"] or not result["selected"]]
    places = [point.get("cost", len(point["variables"])) for point in points]
    risks, noises = ([point[name] for point in points] for name in ("risk", "noise"))
    # Between two costs, nothing better can be had.
    axes.plot(places, risks, color="grey", linewidth=1, drawstyle="steps-post" if has_costs else "default")
    axes.errorbar(places, risks, noises, fmt="o", markersize=4, label="Best set, with one standard error")
    for point, place in zip(points, places, strict=True):
        if set(point["variables"]) == set(result["selected"]):
            axes.plot(place, point["risk"], "o", color="C3", fillstyle="none", markersize=12, label="Selected")
    if "fullRisk" in result:
        axes.axhline(result["fullRisk"], color="C1", linestyle="--", label="All candidates")
    if "budget" in result["settings"]:
        axes.axvline(result["settings"]["budget"], color="C2", linestyle="--", label="Budget")
    axes.locator_params("x", integer=not has_costs)
    # Between two dollar signs, matplotlib would read a formula.
    axes.set_title(", ".join(f"{name} {cell}" for name, cell in key.items()).replace("$", r"\$"))
    axes.set(xlabel="Cost" if has_costs else "Variables", ylabel="Out-of-bag risk")
    axes.legend(frameon=False)
    return axes
