"""In a checkout, a compiled module silently hides later edits to its source."""

from pathlib import Path


def refuse_stale_binaries() -> None:
    package = Path(__file__).parent
    if not (package.parent.parent / "setup.py").exists():
        return
    binaries = [*package.rglob("*.so"), *package.rglob("*.pyd")]
    built = max((binary.stat().st_mtime for binary in binaries), default=0.0)
    for binary in binaries:
        for suffix in (".py", ".pxd"):
            source = binary.with_name(binary.name.partition(".")[0] + suffix)
            if source.exists() and source.stat().st_mtime > built:
                raise ImportError(f"{source} changed after it was compiled; run `make build`")
