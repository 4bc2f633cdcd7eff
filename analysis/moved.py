"""Where released modules have gone. Programs may still import them; nothing of ours does."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED = {
    "analysis.baselines": "analysis.catalog.baselines",
    "analysis.classifiers.ann": "analysis.classifiers.networks.ann",
    "analysis.classifiers.ann_network": "analysis.classifiers.networks.network",
    "analysis.classifiers.ann_trainers": "analysis.classifiers.networks.trainers",
    "analysis.classifiers.backprop": "analysis.classifiers.networks.backprop",
    "analysis.classifiers.c45_split": "analysis.classifiers.trees.c45_split",
    "analysis.classifiers.c45_tree": "analysis.classifiers.trees.c45_tree",
    "analysis.classifiers.forests": "analysis.classifiers.trees.forests",
    "analysis.classifiers.j48": "analysis.classifiers.trees.j48",
    "analysis.classifiers.j48graft": "analysis.classifiers.trees.j48graft",
    "analysis.classifiers.kernel_ridge": "analysis.classifiers.kernels.kernel_ridge",
    "analysis.classifiers.kstar": "analysis.classifiers.lazy.kstar",
    "analysis.classifiers.lda": "analysis.classifiers.linear.lda",
    "analysis.classifiers.least_squares": "analysis.classifiers.linear.least_squares",
    "analysis.classifiers.lmt": "analysis.classifiers.trees.lmt",
    "analysis.classifiers.logistic": "analysis.classifiers.linear.logistic",
    "analysis.classifiers.logitboost": "analysis.classifiers.trees.logitboost",
    "analysis.classifiers.lwl": "analysis.classifiers.lazy.lwl",
    "analysis.classifiers.minirocket": "analysis.classifiers.kernels.minirocket",
    "analysis.classifiers.minirocket_transform": "analysis.classifiers.kernels.convolutions",
    "analysis.classifiers.mlr": "analysis.classifiers.linear.mlr",
    "analysis.classifiers.mlr_statistics": "analysis.classifiers.linear.mlr_statistics",
    "analysis.classifiers.model_tree": "analysis.classifiers.trees.model_tree",
    "analysis.classifiers.multiclass_svm": "analysis.classifiers.kernels.multiclass_svm",
    "analysis.classifiers.neighbours": "analysis.classifiers.lazy.neighbours",
    "analysis.classifiers.oner": "analysis.classifiers.trees.oner",
    "analysis.classifiers.quasi_newton": "analysis.classifiers.linear.quasi_newton",
    "analysis.classifiers.rbf_network": "analysis.classifiers.networks.rbf_network",
    "analysis.classifiers.svm": "analysis.classifiers.kernels.svm",
    "analysis.classifiers.weka_svm": "analysis.classifiers.kernels.weka_svm",
    "analysis.criteria": "analysis.components.criteria",
    "analysis.dataset": "analysis.data.dataset",
    "analysis.evaluation.audit": "analysis.data.audit",
    "analysis.extraction": "analysis.methods.extraction",
    "analysis.features.base": "analysis.components.extractor",
    "analysis.fitting": "analysis.components.fitting",
    "analysis.insights": "analysis.components.insights",
    "analysis.method": "analysis.methods.method",
    "analysis.model": "analysis.methods.model",
    "analysis.papers.kabir_pooling": "analysis.papers.kabir.pooling",
    "analysis.papers.liang_claims": "analysis.papers.liang.claims",
    "analysis.papers.liang_methods": "analysis.papers.liang.methods",
    "analysis.papers.ozer_protocol": "analysis.papers.ozer.protocol",
    "analysis.papers.preset": "analysis.methods.preset",
    "analysis.presets": "analysis.catalog.presets",
    "analysis.readers.annotations": "analysis.readers.annotations.labels",
    "analysis.readers.annotations_bids": "analysis.readers.annotations.bids",
    "analysis.readers.annotations_chbmit": "analysis.readers.annotations.chbmit",
    "analysis.readers.archives": "analysis.readers.files.archives",
    "analysis.readers.bonn": "analysis.readers.folders.bonn",
    "analysis.readers.class_folders": "analysis.readers.folders.layout",
    "analysis.readers.containers": "analysis.readers.files.containers",
    "analysis.readers.decoding": "analysis.readers.files.decoding",
    "analysis.readers.edf": "analysis.readers.recordings.edf",
    "analysis.readers.edf_header": "analysis.readers.recordings.edf_header",
    "analysis.readers.files": "analysis.readers.files.file",
    "analysis.readers.limits": "analysis.readers.files.limits",
    "analysis.readers.mat": "analysis.readers.matrices.mat",
    "analysis.readers.mat_structure": "analysis.readers.matrices.mat_structure",
    "analysis.readers.matrices": "analysis.readers.matrices.layout",
    "analysis.readers.npy": "analysis.readers.matrices.npy",
    "analysis.readers.recording_choices": "analysis.readers.recordings.choices",
    "analysis.readers.recording_filters": "analysis.readers.recordings.filters",
    "analysis.readers.recording_names": "analysis.readers.recordings.names",
    "analysis.readers.recording_options": "analysis.readers.recordings.options",
    "analysis.readers.recording_sources": "analysis.readers.recordings.sources",
    "analysis.readers.recording_windows": "analysis.readers.recordings.windows",
    "analysis.readers.recordings": "analysis.readers.recordings.layout",
    "analysis.readers.segments": "analysis.readers.folders.segments",
    "analysis.readers.table_body": "analysis.readers.tables.body",
    "analysis.readers.table_cells": "analysis.readers.tables.cells",
    "analysis.readers.table_columns": "analysis.readers.tables.columns",
    "analysis.readers.table_file": "analysis.readers.tables.table",
    "analysis.readers.table_header": "analysis.readers.tables.header",
    "analysis.readers.table_options": "analysis.readers.tables.options",
    "analysis.readers.table_rows": "analysis.readers.tables.rows",
    "analysis.readers.table_workbook": "analysis.readers.tables.workbook",
    "analysis.readers.tables": "analysis.readers.tables.layout",
    "analysis.readers.text": "analysis.readers.folders.text",
    "analysis.readers.text_columns": "analysis.readers.folders.text_columns",
    "analysis.readers.uci": "analysis.readers.tables.uci",
    "analysis.readers.variables": "analysis.readers.matrices.variables",
    "analysis.registry": "analysis.components.registry",
    "analysis.scaling": "analysis.components.scaling",
    "analysis.scanning": "analysis.detection",
    "analysis.scanning.detector": "analysis.detection.detector",
    "analysis.scanning.events": "analysis.detection.events",
    "analysis.scanning.scoring": "analysis.detection.scoring",
    "analysis.scanning.signal": "analysis.detection.signal",
    "analysis.scanning.source": "analysis.detection.source",
    "analysis.synthetic": "analysis.data.synthetic",
    "eegportal.accounts.account_views": "eegportal.accounts.views.account",
    "eegportal.accounts.team_views": "eegportal.accounts.views.team",
    "eegportal.datasets.import_views": "eegportal.datasets.views.importing",
    "eegportal.runs.external_views": "eegportal.runs.views.external",
}


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        if not MOVED[name].startswith(f"{name}."):
            return ModuleSpec(name, _Alias())
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _FormerModule(name, spec.origin)
        return spec


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


class _FormerModule(SourceFileLoader):
    """Loads a package that has a released module's path, and lends it that module's names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)

        def forward(name: str) -> Any:
            # The import system asks for a submodule in this way too, before it loads it.
            if name.startswith("__") or PathFinder.find_spec(name, module.__path__):
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            return getattr(import_module(MOVED[self.name]), name)

        vars(module)["__getattr__"] = forward


def former_submodule(name: str) -> ModuleType:
    """For programs that write ``analysis.method`` after a plain ``import analysis``."""
    if f"analysis.{name}" not in MOVED:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    return import_module(f"analysis.{name}")


sys.meta_path.insert(0, _Finder())
