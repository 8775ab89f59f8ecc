"""What a file's name says about it: which material it belongs to, and as which map."""

import re
from dataclasses import dataclass
from pathlib import PurePath

IMAGE_SUFFIXES = (".exr", ".png", ".tif", ".tiff", ".tga", ".bmp", ".hdr", ".webp", ".dds", ".jpg", ".jpeg")
"""From the most faithful, for a map that comes in several."""

_SPELLINGS = {
    "color": "color colour col basecolor basecolour albedo alb diffuse diff",
    "normal": "normal normals nor norm nrm normalgl norgl normalopengl normalogl",
    "normal_dx": "normaldx nordx normaldirectx",
    "height": "height displacement displace disp bump",
    "roughness": "roughness rough rgh",
    "gloss": "gloss glossiness smoothness",
    "metallic": "metallic metalness metal",
    "specular": "specular specularlevel spec",
    "ao": "ao ambientocclusion occlusion mixedao",
    "alpha": "alpha opacity",
    "emission": "emission emissive",
    "orm": "orm arm occlusionroughnessmetallic",
}
_ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_WORD = re.compile(r"[^\W_](?:[^\W_A-Z]|(?<![a-z])[A-Z])*")  # "Wall_NormalGL" is Wall, Normal, GL
_AFTERWORD = re.compile(r"\d+k?|\d+bit|var\d|map|raw|jpg|png|exr|tif")  # may follow the role: "nor_gl_4k"
_SEPARATE_SET = re.compile(r"\d+k|1\d{3}")  # another resolution or UDIM tile


@dataclass(frozen=True)
class MapName:
    material: str
    """What precedes the role, as it is written."""
    role: str | None
    edition: tuple[str, ...] = ()

    @property
    def set_key(self) -> tuple[str, ...]:
        return self.material.casefold(), *self.edition


def parse_name(file_name: str) -> MapName:
    """Reads ambientCG's, Poly Haven's and Substance's spellings, and the usual others."""
    path = PurePath(file_name)
    stem = path.stem if path.suffix.lower() in IMAGE_SUFFIXES else path.name
    found = list(_WORD.finditer(stem))
    words = [word[0].lower() for word in found]
    end = len(words)
    while end and _AFTERWORD.fullmatch(words[end - 1]):
        end -= 1
    for start in range(max(end - 4, 0), end):
        if role := _ROLES.get("".join(words[start:end])):
            edition = tuple(filter(_SEPARATE_SET.fullmatch, words[end:]))
            return MapName(stem[: found[start].start()].rstrip("_-. "), role, edition)
    return MapName(stem, None)


def role_of(file_name: str) -> str | None:
    return parse_name(file_name).role


def safe_name(text: str) -> str:
    """A name that is one file name on every system. Letters of any script stay."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(" .")
    name = name.encode(errors="replace")[:160].decode(errors="ignore").replace("?", "_").rstrip(" .")
    is_device = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name)
    return f"_{name}" if is_device else name or "texture"
