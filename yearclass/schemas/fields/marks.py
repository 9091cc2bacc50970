"""Tags and clips, and what became of the fish."""

from yearclass.schemas.fields import Field

_FINS = (
    "clip, clipped, punch, punched, pelvic, ventral, pectoral, caudal, adipose, dorsal, anal, tail, opercle, "
    "fin, spine, left, right, upper, lower, "
    "ad, adp, ac, lv, rv, lp, rp, uc, lc, tc, bc"
)
TAG = Field(
    "tag_id",
    "tag",
    "Tag number, kept as text.",
    "tag, tag number, tag no, tag 1, pit tag, pit, floy tag, floy, floy number, floy tag number, pit tag number, "
    "reward tag number",
    clues="tag, pit, floy",
    beside="id number code tag pit floy new applied given mark marked inserted release anchor bar t 1",
)
SECOND_TAG = Field(
    "second_tag_id",
    "tag",
    "A second tag on the same fish, or the tag that replaces the first.",
    "second tag, second tag number, tag 2, 2nd tag, 2nd tag number, 2nd reward tag number",
    clues="tag 2",
    beside="id number code floy pit",
)
TAG_FOUND = Field(
    "tag_found",
    "tag",
    "The tag that a fish came with, where `tag_id` is the one that it was given.",
    clues="recapture tag, tag found, old tag, existing tag, previous tag, tag observed, recapture pit, "
    "recapture floy, tag recovered, tag present",
    beside="id number code tag pit floy",
)
TAG_LOST = Field(
    "tag_lost",
    "yes_no",
    "The fish had lost its tag, and so is a recapture.",
    clues="tag loss, lost tag, tag scar",
    beside="yes no",
)
REWARD = Field(
    "reward",
    "number",
    "Reward offered for the tag. `high` or `yes` is stored as 100.",
    "reward amount, reward value, tag reward, high reward",
    words={"100": "high, yes, y, true", "0": "low, standard, no, n, false"},
)
RECAPTURE = Field(
    "recapture",
    "yes_no",
    "Carried a mark when caught. By default: its tag was seen before.",
    "recap, recaptured, is recapture",
    words={"yes": f"r, rc, re, recap, recapture, recaptured, {_FINS}", "no": "new, m, c, u, um, unmarked, not, none"},
    clues="recapture, mark found, clip found, mark observed, clip observed, previous mark, previous clip, old clip",
    beside="is status flag yes no number mark marked clip fin",
)
MARKED = Field(
    "marked",
    "yes_no",
    "Left with a mark. By default: it has a tag or is a recapture, and was not removed.",
    "clipped, fin clipped, tagged",
    words={"yes": f"m, mark, marked, tagged, {_FINS}", "no": "u, um, nc, unmarked, unclipped, not, none"},
    clues="clip, mark, marked",
    beside="fin type given applied new code yes no number",
)
RECAPTURES = Field(
    "recapture_count",
    "integer",
    "How many of the row's `count` carried a mark.",
    high=1e7,
    clues="recapture",
    beside="number count total",
    adds_up=True,
)
NEWLY_MARKED = Field(
    "marked_count",
    "integer",
    "How many of the row's unmarked fish were given a mark.",
    high=1e7,
    clues="new marked, new mark, number marked, number clip, number tagged",
    beside="number count total release",
    adds_up=True,
)
MARKED_BEFORE = Field(
    "marked_before",
    "integer",
    "Fish marked in a run before the row's: M of a Petersen estimate, with `count` C and `recapture_count` R.",
    high=1e7,
    adds_up=True,
)
RETURN_DATE = Field(
    "return_date",
    "label",
    "In a tagging list, the day on which an angler caught the fish: a column for each time. Stored in `tag_returns`.",
)
RETURN_FATE = Field("return_fate", "label", "Whether it was then kept: a column for each of `return_date`.")
HISTORY = Field(
    "history",
    "label",
    "A capture history such as `0101`, with 0 for each occasion that missed the fish. Or a column for each.",
    "capture history, encounter history",
)
FATE = Field(
    "fate",
    "choice",
    "What became of the fish. Blank is released.",
    "disposition",
    words={
        "released": "r, rel, release, alive, live, returned",
        "removed": "dead, died, mortality, mort, killed, sacrificed, kept, k",
        "displaced": "moved, relocated",
    },
)
ANGLER_FATE = Field(
    "fate",
    "choice",
    "Whether the angler kept the fish. A file without this column is taken as all harvested.",
    "kept or released, harvested, kept, disposition",
    words={
        "harvested": "h, k, kept, harvest, keep, killed, y, yes, true, 1",
        "released": "r, rel, release, let go, n, no, false, 0",
    },
)
LET_GO = Field("released", "yes_no", "Whether the fish was let go, in place of `fate`.")
