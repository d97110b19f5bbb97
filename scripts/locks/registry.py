"""A few small packages, published for every package manager on a server on this machine."""

import base64
import functools
import hashlib
import http.server
import io
import json
import subprocess
import tarfile
import threading
import zipfile
from pathlib import Path

# Each name's versions, and for each the major version that it needs of other packages.
PACKAGES: dict[str, dict[str, dict[str, int]]] = {
    "alder": {"1.0.0": {"moss": 1}, "1.1.0": {"fern": 1}},
    "birch": {"1.0.0": {"moss": 1}, "2.0.0": {"moss": 2}},
    "birch-bark": {"1.0.0": {"fern": 1}},
    "elm": {"1.0.0": {}, "1.1.0": {}},
    "fern": {"1.0.0": {"soil": 1}},
    "hazel": {"1.0.0": {"alder": 1, "soil": 1}},
    "moss": {"1.0.0": {}, "1.1.0": {}, "2.0.0": {"soil": 1}},
    "soil": {"1.0.0": {}},
    "yew": {"1.0.0": {}, "2.0.0": {}},
}


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


def serve(root: Path) -> str:
    """Publishes all packages below `root`, and returns the URL of that folder."""
    handler = functools.partial(QuietHandler, directory=str(root))
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}"
    for name in PACKAGES:
        publish_for_node(root / "npm", f"{url}/npm", name)
        publish_for_python(root / "simple" / name, name)
    publish_for_composer(root / "composer")
    return url


def write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def publish_for_node(folder: Path, url: str, name: str) -> None:
    versions = {}
    for version, needs in PACKAGES[name].items():
        ranges = {other: f"^{major}.0.0" for other, major in needs.items()}
        manifest = {"name": name, "version": version, "dependencies": ranges}
        text, packed = json.dumps(manifest).encode(), io.BytesIO()
        with tarfile.open(fileobj=packed, mode="w:gz") as archive:
            entry = tarfile.TarInfo("package/package.json")
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text))
        write(folder / f"{name}-{version}.tgz", packed.getvalue())
        dist = {
            "tarball": f"{url}/{name}-{version}.tgz",
            "shasum": hashlib.sha1(packed.getvalue()).hexdigest(),
            "integrity": "sha512-" + base64.b64encode(hashlib.sha512(packed.getvalue()).digest()).decode(),
        }
        versions[version] = manifest | {"dist": dist}
    times = dict.fromkeys(versions, "2020-01-01T00:00:00.000Z")
    listing = {"name": name, "versions": versions, "dist-tags": {"latest": max(versions)}, "time": times}
    write(folder / name, json.dumps(listing))


def publish_for_python(folder: Path, name: str) -> None:
    links = ""
    for version, needs in PACKAGES[name].items():
        stem, packed = f"{name.replace('-', '_')}-{version}", io.BytesIO()
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        metadata += "".join(f"Requires-Dist: {other}>={major},<{major + 1}\n" for other, major in needs.items())
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr(f"{stem}.dist-info/METADATA", metadata)
            archive.writestr(f"{stem}.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
            archive.writestr(f"{stem}.dist-info/RECORD", "")
        file = f"{stem}-py3-none-any.whl"
        write(folder / file, packed.getvalue())
        links += f'<a href="{file}#sha256={hashlib.sha256(packed.getvalue()).hexdigest()}">{file}</a>\n'
    write(folder / "index.html", links)


def publish_for_composer(folder: Path) -> None:
    packages: dict[str, dict[str, object]] = {}
    for name, versions in PACKAGES.items():
        for version, needs in versions.items():
            ranges = {f"wood/{other}": f"^{major}.0" for other, major in needs.items()}
            release = {"name": f"wood/{name}", "version": version, "type": "metapackage", "require": ranges}
            packages.setdefault(f"wood/{name}", {})[version] = release
    write(folder / "packages.json", json.dumps({"packages": packages}))


def publish_for_ruby(folder: Path) -> None:
    """Needs Ruby, so it is done only for Bundler."""
    script = "require 'rubygems/package'\n"
    for name, versions in PACKAGES.items():
        for version, needs in versions.items():
            script += f"Gem::Package.build(Gem::Specification.new('{name}', '{version}') {{ |gem|\n"
            script += "".join(f"gem.add_dependency '{other}', '~> {major}.0'\n" for other, major in needs.items())
            script += "}, true)\n"
    (folder / "gems").mkdir(parents=True)
    subprocess.run(["ruby", "-e", script], cwd=folder / "gems", check=True, capture_output=True)
    subprocess.run(["gem", "generate_index"], cwd=folder, check=True, capture_output=True)
