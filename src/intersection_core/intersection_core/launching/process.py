"""A node as a process in plain data, which any launcher can start."""

from dataclasses import dataclass, field

from intersection_core.starting import LAUNCHED

Parameters = dict[str, bool | int | float | str]

_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", LAUNCHED: "1"}


@dataclass(frozen=True, kw_only=True)
class Process:
    package: str
    executable: str
    module: str
    """What `python -m` runs, where no package index is at hand. Empty for a plain program."""
    namespace: str = ""
    arguments: tuple[str, ...] = ()
    parameters: Parameters = field(default_factory=dict)
    remappings: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=_ENVIRONMENT.copy)
    restarts: int = 0
    """How often it is started again if it dies."""
    ends_run: bool = False
    """When it exits, everything else is shut down."""
    optional: bool = False
    """The run goes on without it."""
    winding_down: float = 0.0
    """Seconds for which it may work on after a signal. A launcher waits that much longer."""

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.executable, self.namespace, *self.arguments)))
