"""How each package manager is told its dependencies, and asked to bring its lock file up to date."""

import json
from collections.abc import Callable
from dataclasses import dataclass

# The exact version of each of the project's own dependencies.
Pins = dict[str, str]


@dataclass(frozen=True)
class Tool:
    lock: str
    command: str
    # The project's other files, given its dependencies and the URL of the registry.
    files: Callable[[Pins, str], dict[str, str]]


def node_files(pins: Pins, url: str) -> dict[str, str]:
    return {
        "package.json": json.dumps({"name": "plot", "version": "1.0.0", "dependencies": pins}),
        ".npmrc": f"registry={url}/npm/\nupdate-notifier=false\naudit=false\nfund=false\n",
        ".yarnrc": f'registry "{url}/npm/"\ndisable-self-update-check true\n',
        ".yarnrc.yml": f'npmRegistryServer: "{url}/npm"\nunsafeHttpWhitelist: ["127.0.0.1"]\nenableTelemetry: false\n',
    }


def python_files(pins: Pins, url: str) -> dict[str, str]:
    needs = json.dumps([f"{name}=={version}" for name, version in pins.items()])
    project = f'[project]\nname = "plot"\nversion = "1.0.0"\nrequires-python = ">=3.11"\ndependencies = {needs}\n'
    for_uv = f'[[tool.uv.index]]\nurl = "{url}/simple"\ndefault = true\n'
    for_poetry = f'[[tool.poetry.source]]\nname = "here"\nurl = "{url}/simple"\npriority = "primary"\n'
    return {"pyproject.toml": project + for_uv + for_poetry}


def ruby_files(pins: Pins, url: str) -> dict[str, str]:
    return {"Gemfile": f"source '{url}/ruby'\n" + "".join(f"gem '{name}', '{pin}'\n" for name, pin in pins.items())}


def composer_files(pins: Pins, url: str) -> dict[str, str]:
    manifest = {
        "repositories": [{"type": "composer", "url": f"{url}/composer"}, {"packagist.org": False}],
        "config": {"secure-http": False},
        "require": {f"wood/{name}": version for name, version in pins.items()},
    }
    return {"composer.json": json.dumps(manifest)}


TOOLS = {
    "npm": Tool("package-lock.json", "npm install --package-lock-only", node_files),
    "pnpm": Tool("pnpm-lock.yaml", "pnpm install --lockfile-only --no-frozen-lockfile", node_files),
    # Whichever release of yarn is on the PATH.
    "yarn": Tool("yarn.lock", "yarn install", node_files),
    "uv": Tool("uv.lock", "uv lock --no-python-downloads", python_files),
    "poetry": Tool("poetry.lock", "poetry lock", python_files),
    "bundle": Tool("Gemfile.lock", "bundle lock", ruby_files),
    "composer": Tool("composer.lock", "composer update --no-install --no-audit", composer_files),
}
