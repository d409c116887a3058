"""Edit an archive as a dishonest author would."""

import json
import zipfile

from studies.commands.archive.manifest import checksum


def edited(change, name="paper.zip", renew_checksums=False):
    with zipfile.ZipFile(name) as packed:
        members = {path: packed.read(path) for path in packed.namelist()}
    change(members)
    if renew_checksums:
        manifest = json.loads(members.pop("manifest.json"))
        manifest["files"] = {path: checksum(content) for path, content in members.items()}
        members["manifest.json"] = json.dumps(manifest).encode()
    with zipfile.ZipFile("edited.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        for path, content in members.items():
            packed.writestr(path, content)
    return "edited.zip"
