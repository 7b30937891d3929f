"""A simulated office that mishandles its files, and a plain model of what each night should load.

The model follows "Between files and between nights" in docs/operations.md, with lists and dictionaries.
"""

import random
import shutil
from collections import Counter
from dataclasses import dataclass, replace

from flows.alerts import ALERTED_WARNINGS
from tests.flows.nights import night
from warehouse.database import open_read_only

FOLDER = "inbox/annual_counts"
NAMES = ["a.csv", "b.csv", "Copy of b.csv", "final.csv", "prelim.csv", "z (1).csv"]
BROKEN = "stock,species,year,life_stage,count\nAlder,coho,2000,adult,many\n"
LOADED = """
    select stock, year, sum(count) from (
        select stock, year, marked, max(count) as count from raw.annual_counts
        where status != 'outranked' group by all
    ) group by all"""


def render(figures, *, by_mark):
    """A file with one row per stock and year, or with two: half of the fish clipped, and half not."""
    rows = [
        f"{stock},coho,{year},adult,{part}\n"
        for (stock, year), fish in figures.items()
        for part in ([f"yes,{fish / 2}", f"no,{fish / 2}"] if by_mark else [f"{fish:.0f}"])
    ]
    return f"stock,species,year,life_stage,{'clipped,' * by_mark}count\n" + "".join(rows)


def parse(text):
    figures = Counter()
    for line in text.splitlines()[1:]:
        stock, _, year, *_, fish = line.split(",")
        figures[stock, int(year)] += float(fish)
    return dict(figures)


def is_cut_from(text, last):
    lines, last_lines = text.splitlines(), last.splitlines()
    return lines != last_lines and (last.startswith(text) or lines == last_lines[: len(lines)])


def resembles(*texts):
    shorter, longer = sorted(texts, key=len)
    return (
        longer.startswith(shorter)
        and shorter.strip() != longer.strip()
        and 2 * len(shorter) >= len(longer)
    )


@dataclass(frozen=True)
class Accepted:
    name: str
    text: str
    gives_way: bool = False


def settle(files):
    """The figures of files that are believed in this order, and the positions of those that clash.

    Files of one layout are compared first, and then the two layouts.
    """
    figures, alike, unlike = {}, set(), set()
    parsed = [parse(file.text) for file in files]
    for key in {key for one in parsed for key in one}:
        givers = [
            (i, "clipped" in files[i].text, one[key]) for i, one in enumerate(parsed) if key in one
        ]
        figures[key] = givers[0][2]
        first = {layout: fish for _, layout, fish in reversed(givers)}
        alike |= {i for i, layout, fish in givers if fish != first[layout]}
        unlike |= {i for i, layout, fish in givers if fish == first[layout] != figures[key]}
    return figures, alike, unlike


class Model:
    """What should be loaded."""

    def __init__(self):
        self.in_use, self.absent, self.refused, self.figures = [], [], {}, {}

    def recognise(self, inbox):
        """Each file's last accepted version: by name, or else by the content of one that has gone."""
        known = {old.name: old for old in self.in_use if old.name in inbox}
        for old in self.in_use + self.absent:
            texts = (old.text, self.refused.get(old.name))
            names = [name for name in sorted(inbox) if name not in known and inbox[name] in texts]
            if names and old not in known.values():
                known[old.name if old.name in names else names[0]] = old
        for old in self.absent:
            if old.name in inbox and old not in known.values():
                known.setdefault(old.name, old)
        for old in self.in_use:
            names = [
                name
                for name in sorted(inbox)
                if name not in known and resembles(inbox[name], old.text)
            ]
            if names and old not in known.values():
                known[names[0]] = old
        return known

    def refresh(self, inbox, force):
        """Take in a night's files. Returns the exit code, and what happened."""
        known, refused, events = self.recognise(inbox), {}, set()
        updated, unchanged, returned = [], [], []
        for old in self.in_use + self.absent:
            for name in (name for name in known if known[name] is old):
                text = inbox[name]
                if text == BROKEN or (is_cut_from(text, old.text) and not force):
                    events.add("broken" if text == BROKEN else "cut short")
                    refused[name], text = text, old.text
                is_updated = text != old.text and not old.gives_way
                group = returned if old in self.absent else updated if is_updated else unchanged
                group.append(Accepted(name, text))
                events |= {"renamed"} if name != old.name else set()
        files = updated + unchanged + returned
        n_known = len(files)
        new = sorted(set(inbox) - set(known))
        new.sort(key=lambda name: name in self.refused or inbox[name] in self.refused.values())
        refused |= {name: BROKEN for name in new if inbox[name] == BROKEN}
        files += [Accepted(name, inbox[name]) for name in new if name not in refused]
        while True:
            figures, alike, unlike = settle(files)
            newcomers = [i for i in sorted(alike) + sorted(unlike) if i >= n_known]
            if not newcomers:
                break
            file = files.pop(newcomers[0])
            refused[file.name] = file.text
            events.add("refused for a conflict")
        before, after = ({stock for stock, _ in one} for one in (self.figures, figures))
        if 2 * len(before - after) > len(before) and not force:
            return 1, {"publishing stopped"}
        events |= {"returned"} if returned else set()
        events |= {"gave way"} if alike else set()
        events |= {"gave way to another layout"} if unlike else set()
        names = {file.name for file in files}
        gone = [old for old in self.in_use + self.absent if old not in known.values()]
        self.absent = [old for old in gone if old.name not in names]
        self.refused = {
            o.name: self.refused[o.name] for o in self.absent if o.name in self.refused
        } | refused
        self.in_use = [replace(file, gives_way=i in alike | unlike) for i, file in enumerate(files)]
        self.figures = figures
        return 3 if refused or alike or unlike else 0, events


class Office:
    """Changes one thing in its inbox each night, refreshes, and checks the release against the model."""

    def __init__(self, folder, seed):
        self.folder, self.random, self.model = folder, random.Random(seed), Model()
        self.inbox, self.bin, self.is_mounted = {}, [], True
        self.tally = Counter()
        (folder / "broodline.toml").write_text("[history]\nreleases = 2\n")

    def pick_figure(self):
        """A stock, a year and its fish. Most files agree on them."""
        stock, year = (
            self.random.choice(["Alder", "Birch", "Cedar", "Fir"]),
            self.random.randrange(2000, 2004),
        )
        is_usual = self.random.random() < 0.75
        return (stock, year), 10 * ord(stock[0]) + year % 10 if is_usual else self.random.randrange(
            100, 999
        )

    def change_something(self):
        choose, inbox = self.random.choice, self.inbox
        if not self.is_mounted:
            self.is_mounted = self.random.random() < 0.6
            return
        free = [name for name in NAMES if name not in inbox]
        name = choose(sorted(inbox)) if inbox else None
        actions = ["add"] * 3 * bool(free) + ["restore"] * 3 * bool(self.bin)
        actions += ["edit"] * 5 + ["delete", "delete", "break", "unmount"] if name else []
        actions += ["rename", "rename", "copy", "copy"] if name and free else []
        actions += (
            ["cut", "cut"] if name and inbox[name] != BROKEN and len(parse(inbox[name])) > 1 else []
        )
        self.tally[action := choose(actions)] += 1
        if action in ("delete", "break", "cut"):
            self.bin = [*self.bin[-3:], (name, inbox[name])]
        if action == "add" or (action == "edit" and inbox[name] == BROKEN):
            figures = dict(self.pick_figure() for _ in range(4))
            inbox[choose(free) if action == "add" else name] = render(
                figures, by_mark=choose([True, False])
            )
        elif action == "edit":
            inbox[name] = self.edit(inbox[name])
        elif action in ("rename", "copy"):
            inbox[choose(free)] = inbox.pop(name) if action == "rename" else inbox[name]
        elif action == "cut":
            by_mark = "clipped" in inbox[name]
            shorter = render(dict(list(parse(inbox[name]).items())[:-1]), by_mark=by_mark)
            can_lose_digit = not by_mark and inbox[name][-3:-1].isdigit()
            inbox[name] = choose([shorter, inbox[name][:-2]]) if can_lose_digit else shorter
        elif action == "delete":
            del inbox[name]
        elif action == "break":
            inbox[name] = BROKEN
        elif action == "restore":
            inbox.update([self.bin.pop(self.random.randrange(len(self.bin)))])
        else:
            self.is_mounted = False

    def edit(self, text):
        """Revise, add or delete a row, or export the file in the other layout."""
        figures, by_mark = parse(text), "clipped" in text
        how, key = (
            self.random.choice(["revise", "add", "delete", "export"]),
            self.random.choice(list(figures)),
        )
        if how == "revise":
            figures[key] = self.random.randrange(100, 999)
        elif how == "delete" and len(figures) > 1:
            del figures[key]
        elif how == "add":
            figures.update([self.pick_figure()])
        return render(figures, by_mark=by_mark != (how == "export"))

    def play_night(self):
        for _ in range(self.random.choice([1, 1, 1, 2])):
            self.change_something()
        inbox, force = self.inbox if self.is_mounted else {}, self.random.random() < 0.12
        shutil.rmtree(self.folder / "inbox", ignore_errors=True)
        for name, text in inbox.items():
            (self.folder / FOLDER).mkdir(parents=True, exist_ok=True)
            (self.folder / FOLDER / name).write_text(text)
        before, run = self.model.figures, night(self.folder, force=force)
        exit_code, events = self.model.refresh(inbox, force)
        assert run.exit_code == exit_code, (run, inbox, self.model.in_use)
        self.tally.update([*events, "nights"])
        self.check(run, before)

    def check(self, run, before):
        """The figures are the model's, and each that left or changed is in the history with its file."""
        with open_read_only(self.folder / "warehouse.duckdb") as connection:
            loaded = {
                (stock, year): fish for stock, year, fish in connection.execute(LOADED).fetchall()
            }
            recorded = connection.execute(
                "select key, change, path from history.revisions where run_id = ?", [run.run_id]
            ).fetchall()
        assert loaded == self.model.figures, (run, self.inbox, self.model.in_use)
        assert all(path.startswith(FOLDER) for *_, path in recorded)
        for (stock, year), fish in before.items():
            changes = {
                change for key, change, _ in recorded if key.startswith(f"{stock} coho {year} ")
            }
            if (stock, year) not in loaded:
                assert changes == {"removed"}, (stock, year, recorded)
                assert any(notice.code in ALERTED_WARNINGS for notice in run.notices)
                self.tally["figures removed"] += 1
            elif loaded[stock, year] != fish:
                assert changes and "replaced" not in changes, (stock, year, recorded)
                self.tally["figures changed"] += 1
            else:
                assert changes <= {"replaced"}, (stock, year, recorded)
                self.tally["figures kept"] += 1
