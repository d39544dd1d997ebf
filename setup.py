"""Map every top-level package into the `ratecheck` namespace, so that none can be left out of the wheel."""

from pathlib import Path

from setuptools import find_packages, setup

FOLDERS = sorted(path.parent.name for path in Path().glob("*/__init__.py") if path.parent.name != "tests")
NAMES = {folder: "ratecheck" if folder == "ratecheck" else f"ratecheck.{folder}" for folder in FOLDERS}
SUBPACKAGES = [f"{name}.{sub}" for folder, name in NAMES.items() for sub in find_packages(folder)]

setup(
    packages=[*NAMES.values(), *SUBPACKAGES],
    package_dir={name: folder for folder, name in NAMES.items()},
    package_data={"": ["**/*"]},
    exclude_package_data={"": ["*.pyc", "**/*.pyc"]},
)
