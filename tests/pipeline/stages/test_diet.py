"""Stomachs, worked by hand."""

from pytest import approx


def test_diet_by_season_and_size(yc):
    rows = [
        (1, "04", 250, "shad", 3),
        (1, "04", 250, "crayfish", 1),
        (2, "04", 320, "empty", ""),
        (3, "07", 320, "crayfish", 4),
    ]
    yc.analyse(
        [
            {"fish_id": n, "date": f"2021-{month}-10", "length_mm": mm, "prey": prey, "prey_count": count}
            for n, month, mm, prey, count in rows
        ]
    )
    assert (
        yc.one("empty_stomachs")["estimate"],
        yc.one("empty_stomachs", stratum="size=quality")["estimate"],
    ) == approx((1 / 3, 1 / 2))
    assert [yc.one("prey_occurrence", stratum=one)["estimate"] for one in ("prey=shad", "prey=shad,season=spring")] == [
        0.5,
        1,
    ]
    assert yc.one("prey_share", stratum="prey=shad")["estimate"] == approx(3 / 8)
