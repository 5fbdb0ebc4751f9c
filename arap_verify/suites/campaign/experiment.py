"""Run what is left of a campaign."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product, starmap
from pathlib import Path
from typing import Any

from arap_verify import caps
from arap_verify.comparing.competitors import Heuristics, named_heuristics
from arap_verify.errors import ArapError, InputError
from arap_verify.files.output import require_writable
from arap_verify.files.provenance import versions
from arap_verify.heuristics.loading import heuristic_settings, load_heuristic
from arap_verify.heuristics.run import DEFAULT_EVALUATIONS, Run
from arap_verify.heuristics.settings import LARGEST_SEED, whole
from arap_verify.parallel.executors import open_executor, run_tasks
from arap_verify.parallel.worker import Lost
from arap_verify.problem import values
from arap_verify.suites.campaign.packing import pack
from arap_verify.suites.campaign.references import references_of, with_best_runs
from arap_verify.suites.campaign.results import Campaign, summarise
from arap_verify.suites.campaign.single_run import rechecked, run_on_worker
from arap_verify.suites.campaign.store import STORE, Slot, open_store
from arap_verify.suites.campaign.suite import Sources, instance_digest, read_suite, source_paths
from arap_verify.suites.folder import differences
from arap_verify.suites.options import HEURISTICS, RESULT_FILES, RUN_SECONDS, RUNS


def run_campaign(
    suite: Sources,
    out: str | Path,
    *,
    heuristics: Heuristics = HEURISTICS,
    runs: int = RUNS,
    seed: int = 0,
    evaluations: int | None = DEFAULT_EVALUATIONS,
    time_limit: float = RUN_SECONDS,
    overrides: Mapping[str, object] | None = None,
    budgets: Iterable[float] | str | None = None,
    over: str | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> Campaign:
    """Run each heuristic several times on each instance. The same call again makes only the runs that are missing.

    Args:
        suite: a folder of instances, an instance file, the name of a bundled model, or a list of these.
        out: the folder in which finished runs are kept.
        heuristics: as ``load_heuristic`` takes them. A mapping gives them names.
        runs, seed: the seeds are ``seed``, ``seed`` + 1, …
        evaluations: for every run. With None, the GA and IPSO run for their generations instead.
        time_limit: seconds after which a run has failed.
        overrides: those of ``load_instance``. With any, every instance is solved afresh.
        budgets, over: as in ``compare``. Each instance at each budget becomes an instance of the suite.
        retry_failed: whether to make the runs that failed again.
        workers, scheduler: local processes, or the address of a Dask cluster. They change no result.
        progress: called with the stage, the steps done and their total.
        columns, rows: those of ``load_instance``, for the instances that are tables.

    Raises:
        InputError: if an argument or an instance is wrong, or ``out`` holds another campaign.
        SolverError: if a certificate is rejected, or a feasible design beats a bound.
    """
    sources, out, report = source_paths(suite), Path(out), progress or (lambda stage, done, total: None)
    runs, seed = whole("runs", runs, 1, caps.RUNS), whole("seed", seed, 0, LARGEST_SEED - caps.RUNS)
    evaluations = None if evaluations is None else whole("evaluations", evaluations, 1, caps.EVALUATIONS)
    time_limit = values.positive("time_limit", time_limit)
    if any(out.resolve() == source.resolve() and source.is_dir() for source in sources):
        raise InputError(
            f"results in {out} would be taken for instances; choose another folder, such as {out / 'runs'}"
        )
    members, packed, described = read_suite(sources, overrides, budgets, over, columns, rows), [], {}
    for name, spec in named_heuristics(heuristics).items():
        heuristic = load_heuristic(spec)
        packed.append(pack(name, heuristic))
        described[name] = {"digest": packed[-1].digest, "settings": heuristic_settings(heuristic)}
    if not packed:
        raise InputError("there is no heuristic to run; name at least one, such as ga")
    total = len(members) * len(packed) * runs
    caps.require_within(total, caps.CAMPAIGN_RUNS, "runs (instances × heuristics × seeds)")
    for file in RESULT_FILES.values():
        require_writable(out / file)
        if (out / file).exists() and not (out / STORE).exists():
            raise InputError(f"{out / file} is not from a campaign in that folder; move it, or choose another folder")
    settings = {"runs": runs, "seed": seed, "evaluations": evaluations, "time_limit": time_limit}
    plan: dict[str, Any] = {
        "settings": settings,
        "instances": {name: instance_digest(member.instance) for name, member in members.items()},
        "overrides": {key: str(value) for key, value in (overrides or {}).items()},
        "heuristics": described,
        "versions": versions("scipy", "numba", "pymoo"),
    }

    with open_executor(workers, scheduler, progress) as executor, open_store(out) as store:
        store.require_sound()
        if not len(store):
            store.begin(plan)
        elif changes := _changes(store.plan, plan):
            raise InputError(
                f"{out} holds another campaign: {changes}. Undo that to resume it, or choose another folder"
            )
        references = references_of(members, out / "certificates", executor, report)
        if retry_failed:
            store.drop_failed()
        resumed = len(store)
        if resumed < total:
            store.begin(_with_versions(store.plan, plan["versions"]))
        slots = starmap(Slot, product(range(len(references)), range(len(packed)), range(runs)))

        def task(slot: Slot) -> Callable[[], Run]:
            instance = references[slot.instance].instance
            return partial(run_on_worker, packed[slot.heuristic], instance, seed + slot.run, evaluations)

        tasks = ((slot, task(slot)) for slot in slots if slot not in store)
        for done, (slot, run) in enumerate(run_tasks(executor, tasks, time_limit), resumed + 1):
            name = packed[slot.heuristic].name
            if isinstance(run, Lost):
                if not run.started:
                    raise ArapError(f"a worker could not load heuristic {name}: {run.reason}")
                run = Run(seed=seed + slot.run, evaluations=0, error=run.reason)
            store.add(slot, rechecked(run, references[slot.instance], name))
            report("runs", done, total)
        return summarise(store, sources, out, with_best_runs(references, store, out / "certificates"), resumed)


def _with_versions(plan: Mapping[str, Any], now: Mapping[str, str]) -> dict[str, Any]:
    """A campaign may be resumed after an upgrade, and its report then names every version that made runs."""
    used = {name: version.split(", ") for name, version in plan["versions"].items()}
    for name, version in now.items():
        used.setdefault(name, []).append(version)
    return {**plan, "versions": {name: ", ".join(dict.fromkeys(each)) for name, each in used.items()}}


def _changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> str:
    found = [differences(before["settings"], now["settings"])]
    for kind, what in (("instance", "its values have"), ("heuristic", "its source code or settings have")):
        old, new = before[f"{kind}s"], now[f"{kind}s"]
        found += [f"{kind} {name} is gone" for name in old if name not in new]
        found += [f"{kind} {name} is new" for name in new if name not in old]
        found += [f"{kind} {name}: {what} changed" for name in new if old.get(name, new[name]) != new[name]]
        if old == new and list(old) != list(new):
            found.append(f"the order of the {kind}s was {', '.join(old)}")
    found = [change for change in found if change]
    return "; ".join(found[:5]) + (f"; and {len(found) - 5:,} more" if len(found) > 5 else "")
