"""DBSCAN as scikit-learn's users know it. scikit-learn itself is never imported."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _parameters
from ._batch import Batch
from ._box import BoxLike, Period
from ._dbscan import Clusters
from ._ellipsoid import EllipsoidLike
from ._errors import InvalidArgumentError, NotFittedError, UnsupportedError
from ._handle import Ids, Records
from ._inputs import Id, IdsLike, PointsLike
from ._space import SpaceName

_Self = TypeVar("_Self", bound="DBSCAN")
_CACHED = ("ids_", "labels_", "core_sample_indices_", "components_")


class DBSCAN:
    """Exact DBSCAN that stands in for scikit-learn's, and is then kept up to date as points change.

    A point is a core if at least `min_samples` points, itself included, lie within `eps`. Clusters are the
    components of the cores. Any other point goes with the core of least id within `eps`, or else is noise.

    Two columns are the plane, and three a volume. With space="globe" they are (longitude, latitude) in
    degrees or GeoPandas points, and eps is in metres. `ellipsoid`, `period`, `box`, `track_components` and
    `memory_limit` are as for an Index, and `n_jobs` is its `threads`. Only the Euclidean metric is supported.
    `algorithm` and `leaf_size` have no effect. A parameter that is changed counts from the next fit.

    >>> model = DBSCAN(eps=1, min_samples=3).fit([(0, 0), (1, 0), (2, 0), (4, 0)])
    >>> model.labels_.tolist()
    [0, 0, 0, -1]
    >>> model.insert([(3, 0)]).tolist()
    [4]
    >>> model.labels_.tolist(), model.core_sample_indices_.tolist()
    ([0, 0, 0, 0, 0], [1, 2, 4])
    """

    # How scikit-learn knew a clusterer before its release 1.6.
    _estimator_type = "clusterer"
    _clusters: Clusters | None = None

    def __init__(
        self,
        eps: float = 0.5,
        min_samples: int = 5,
        *,
        metric: str = "euclidean",
        metric_params: dict[str, Any] | None = None,
        algorithm: str = "auto",
        leaf_size: int = 30,
        p: float | None = None,
        n_jobs: int | None = None,
        space: SpaceName | None = None,
        ellipsoid: EllipsoidLike = None,
        period: Period = None,
        box: BoxLike = None,
        track_components: bool = False,
        memory_limit: int | None = None,
    ) -> None:
        # scikit-learn's clone needs each to be kept as it was given. They are checked by fit.
        self.eps, self.min_samples, self.n_jobs = eps, min_samples, n_jobs
        self.metric, self.metric_params, self.p = metric, metric_params, p
        self.algorithm, self.leaf_size = algorithm, leaf_size
        self.space, self.ellipsoid, self.period, self.box = space, ellipsoid, period, box
        self.track_components, self.memory_limit = track_components, memory_limit

    # scikit-learn's protocol.

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments, by name."""
        return {name: getattr(self, name) for name in _defaults(type(self))}

    def set_params(self: _Self, **params: Any) -> _Self:
        """Changes some of them, from the next fit on."""
        names = _defaults(type(self))
        for name in params.keys() - names:
            raise InvalidArgumentError(f"DBSCAN has no parameter {name!r}; it has {', '.join(names)}")
        for name, value in params.items():
            setattr(self, name, value)
        return self

    def fit(self: _Self, X: PointsLike, y: object = None, sample_weight: object = None) -> _Self:
        """Starts again from these points, under the ids 0, 1, 2, ... `y` is ignored. O(n) for even points."""
        if sample_weight is not None:
            raise UnsupportedError("sample_weight is not supported; repeat a row to give it a whole weight")
        X = _listed(X)
        clusters = self._new(X)
        labels = clusters.put_frame(X, None, None, False)
        if len(labels) == 1 and np.ndim(X) == 1 and len(X) > 1:
            raise InvalidArgumentError("X must have a row for each point, with 2 or 3 columns")
        self._changed(clusters)
        self.core_sample_indices_ = clusters.cores().view(np.int64).astype(np.intp, copy=False)
        self.labels_ = _in_order_of_cores(labels, self.core_sample_indices_)
        return self

    def fit_predict(self, X: PointsLike, y: object = None, sample_weight: object = None) -> NDArray[np.intp]:
        """Fits, and returns labels_."""
        return self.fit(X, y, sample_weight).labels_

    @cached_property
    def ids_(self) -> Ids:
        """The ids that are present, ascending. The other arrays follow this order. O(n) after a change."""
        return self._fitted.points()["id"].copy()

    @cached_property
    def labels_(self) -> NDArray[np.intp]:
        """Each point's cluster, numbered in the order of the cores, or -1 for noise. O(n) after a change."""
        return _in_order_of_cores(self._fitted.labels(self.ids_), self.core_sample_indices_)

    @cached_property
    def core_sample_indices_(self) -> NDArray[np.intp]:
        """The positions of the cores. O(n) after a change."""
        return np.searchsorted(self.ids_, self._fitted.cores())

    @cached_property
    def components_(self) -> NDArray[np.float64]:
        """The coordinates of the cores. O(n) after a change."""
        cores = self._fitted.points()[self.core_sample_indices_]
        return np.column_stack([cores[axis] for axis in "xyz"[: self.n_features_in_]])

    @property
    def n_features_in_(self) -> int:
        """The number of columns."""
        return 3 if self._fitted.space == "volume" else 2

    def __sklearn_is_fitted__(self) -> bool:
        return self._clusters is not None

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it has been imported.
        utils = sys.modules["sklearn.utils"]
        return utils.Tags(estimator_type="clusterer", target_tags=utils.TargetTags(required=False))

    # Changes. Each is one batch: all or none.

    def insert(self, X: PointsLike, *, ids: IdsLike | None = None) -> Ids:
        """Adds points, by default under the ids after the highest so far, and returns their ids.

        It needs no fit first. A point costs about as much as a few updates of an Index.
        """
        X = _listed(X)
        clusters = self._present_or_new(X)
        added = clusters.add(X, ids)
        self._changed(clusters)
        return added

    def move(self, X: PointsLike, *, ids: IdsLike) -> None:
        """Gives present ids new places."""
        self._fitted.replace(X, 0.0, ids=ids)
        self._changed(self._fitted)

    def remove(self, ids: IdsLike) -> None:
        """Takes one present id away, or several."""
        self._fitted.remove(ids)
        self._changed(self._fitted)

    def apply(self, batch: Batch) -> None:
        """Applies a Batch as if in order. Its shapes with a radius count the distance between their edges."""
        self._fitted.apply(batch)
        self._changed(self._fitted)

    def put_frame(
        self, X: PointsLike, *, ids: IdsLike | None = None, box: BoxLike = None, keep_others: bool = False
    ) -> NDArray[np.int32]:
        """As Index.put_frame: it then holds these rows, and returns their labels as `labels` would.

        Unlike fit, it keeps the lasting ids of clusters. It needs no fit first.
        """
        X = _listed(X)
        clusters = self._present_or_new(X)
        labels = clusters.put_frame(X, ids, box, keep_others)
        self._changed(clusters)
        return labels

    # Questions whose cost follows the ids that they name.

    def labels(self, ids: IdsLike) -> NDArray[np.int32]:
        """Numbers the ids' clusters from 0, in order of first appearance; -1 is noise. O(log n) each."""
        return self._fitted.labels(ids)

    def roles(self, ids: IdsLike) -> NDArray[np.uint32]:
        """The value of each id's Role. O(log n) each."""
        return self._fitted.roles(ids)

    def cluster_of(self, id: Id) -> int | None:
        """The id of a point's cluster, or None for noise. It lasts only with track_components. O(log n)."""
        return self._fitted.cluster_of(id)

    @property
    def cluster_count(self) -> int:
        """The number of clusters. O(1)."""
        return self._fitted.cluster_count()

    def poll_events(self) -> Records:
        """As Index.poll_events for an index of the cores alone. It needs track_components."""
        return self._fitted.poll_events()

    @property
    def memory_used(self) -> int:
        """The bytes held, as counted against memory_limit. O(1)."""
        return self._fitted.memory_used

    def __len__(self) -> int:
        return 0 if self._clusters is None else len(self._clusters)

    def __bool__(self) -> bool:
        # `estimator or default` must not pass over one that is yet to be fitted.
        return True

    def __contains__(self, id: Id) -> bool:
        return self._clusters is not None and id in self._clusters

    def __repr__(self) -> str:
        shown, defaults = (
            {name: repr(value) for name, value in self.get_params().items()},
            _defaults(type(self)),
        )
        changed = (f"{name}={text}" for name, text in shown.items() if text != repr(defaults[name]))
        return f"{type(self).__name__}({', '.join(changed)})"

    def __getstate__(self) -> tuple[dict[str, Any], tuple[Any, ...] | None]:
        own = {name: value for name, value in vars(self).items() if name not in ("_clusters", *_CACHED)}
        return own, None if self._clusters is None else self._clusters.saved()

    def __setstate__(self, state: tuple[dict[str, Any], tuple[Any, ...] | None]) -> None:
        own, saved = state
        vars(self).update(own)
        if saved is not None:
            self._clusters = Clusters.restored(saved)

    @property
    def _fitted(self) -> Clusters:
        if self._clusters is None:
            raise NotFittedError("this DBSCAN has no points yet; call fit, insert or put_frame first")
        return self._clusters

    def _new(self, X: PointsLike) -> Clusters:
        return Clusters(*_parameters.read({name: getattr(self, name) for name in _defaults(DBSCAN)}, X))

    def _present_or_new(self, X: PointsLike) -> Clusters:
        return self._new(X) if self._clusters is None else self._clusters

    def _changed(self, clusters: Clusters) -> None:
        self._clusters = clusters
        for name in _CACHED:
            vars(self).pop(name, None)


def _defaults(kind: type) -> dict[str, Any]:
    """By the name of each of the constructor's parameters."""
    parameters = inspect.signature(kind).parameters.values()
    return {
        one.name: one.default for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    }


def _listed(points: PointsLike) -> PointsLike:
    """Points that can be looked at twice."""
    return list(points) if isinstance(points, Iterator) else points


def _in_order_of_cores(labels: NDArray[np.int32], cores: NDArray[np.intp]) -> NDArray[np.intp]:
    """Numbers the clusters by their first cores, as scikit-learn does."""
    firsts = np.full(labels.max(initial=-1) + 1, len(labels))
    np.minimum.at(firsts, labels[cores], cores)
    # The last entry is that of noise.
    numbers = np.full(len(firsts) + 1, -1, np.intp)
    numbers[np.argsort(firsts, kind="stable")] = np.arange(len(firsts))
    return numbers[labels]
