"""A task as jobs pass it to one another, with the names of its files."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from rarebit.errors import RarebitError
from rarebit.links import build_link
from rarebit.methods import build_method
from rarebit.stored import digest
from rarebit.study.storing import files
from rarebit.study.storing.fingerprint import task_id
from rarebit.task import Stop, Task


@dataclass(frozen=True)
class Entry:
    """`label` names the task in messages. So many `failures` are saved as test vectors."""

    task: Task
    id: str
    label: str
    failures: int = 0

    @property
    def folder(self) -> Path:
        return files.SHARDS / self.id

    @cached_property
    def _stop_id(self) -> str:
        return digest(self.task.stop.model_dump(exclude_defaults=True))[:10]

    @property
    def plan_file(self) -> Path:
        return self.folder / f"plan-{self._stop_id}.json"

    @property
    def receipt_file(self) -> Path:
        """Written last, it lists the files that complete the task."""
        return self.folder / f"done-{self._stop_id}{f'-{self.failures}' * bool(self.failures)}.json"

    @property
    def failures_file(self) -> Path:
        return self.folder / f"failures-{self._stop_id}-{self.failures}.frames"

    def dump(self) -> dict[str, Any]:
        task = self.task
        return {
            "id": self.id,
            "label": self.label,
            "link": task.link.model_dump(),
            "method": task.method.model_dump(),
            "stop": task.stop.model_dump(),
            "seed": task.seed,
            "run": task.run,
            "failures": self.failures,
        }

    @classmethod
    def load(cls, dumped: dict[str, Any]) -> "Entry":
        link, method = build_link(dumped["link"]), build_method(dumped["method"])
        task = Task(link, method, Stop(**dumped["stop"]), dumped["seed"], dumped["run"])
        if task_id(task) != dumped["id"]:
            edited = " or ".join(["code", *link.files])
            raise RarebitError(
                f"its {edited} was edited during the run; run the same command again"
            )
        return cls(task, dumped["id"], dumped["label"], dumped["failures"])
