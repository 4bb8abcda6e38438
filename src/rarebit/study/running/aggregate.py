"""Merging a study's shards into its result rows."""

import json
from dataclasses import replace

from rarebit.base.link import Reference
from rarebit.engine import gather
from rarebit.failing import too_few
from rarebit.result import summarise
from rarebit.study.storing import files
from rarebit.study.storing.entries import Entry
from rarebit.study.storing.records import by_column, record_of
from rarebit.study.storing.store import ChunkStore, load_plan
from rarebit.study.storing.tables import write_estimates
from rarebit.study.storing.vectors import keep_only, publish
from rarebit.user_code.functions import name_of


def aggregate() -> None:
    manifest = files.require_json(files.MANIFEST)
    references: dict[str, Reference | None] = {}
    rows, details, published = [], [], []
    for number, listed in enumerate(manifest["rows"], 1):
        entry = Entry.load(listed["task"])
        task, saved = entry.task, load_plan(entry)
        if saved is None:
            raise OSError(f"{entry.plan_file} is missing or damaged; run the same command again")
        plan, plain_seconds = saved
        store = ChunkStore(entry, plan)
        outcome = gather(task, plan, store.saved)
        link_name = json.dumps(listed["task"]["link"])
        if link_name not in references:
            references[link_name] = (
                plan.tuning.sampler.exact_answer(task.link) or task.link.reference()
            )
        result = summarise(task, outcome, references[link_name])
        vectors, frames = publish(entry, number, listed["experiment"], listed["point"])
        if frames < entry.failures:
            notes = result.reason, too_few(frames, entry.failures)
            result = replace(result, reason="; ".join(filter(None, notes)))
        record = record_of(task, outcome, result, plain_seconds)
        rows.append({"experiment": listed["experiment"], **listed["point"], **record})
        link = listed["task"]["link"] | listed["files"]
        if task.link.user_code:  # its name, without the path on this machine
            link = link | {task.link.code_key: name_of(task.link.user_code)}
        published += vectors
        details.append(
            {
                "point": listed["point"],
                "link": link,
                "options": listed["task"]["method"],
                "details": task.method.details(task.link, plan.tuning, outcome.totals),
                **({"failures": [path.as_posix() for path in vectors]} if vectors else {}),
                "task_id": entry.id,
                "shards": [
                    {"file": path.name, **{k: made[k] for k in ("format_version", "versions")}}
                    for path, made in store.used.items()
                ],
            }
        )
    keep_only(published)
    swept = dict.fromkeys(key for listed in manifest["rows"] for key in listed["point"])
    write_estimates(by_column(rows, list(swept)))
    summary = {key: manifest[key] for key in ("study", "experiments")}
    files.write_json(files.DETAILS, {**summary, "rows": details})
