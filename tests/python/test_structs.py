import ctypes

import header
from rapel import _structs


def test_structs_and_enums_are_the_headers(tmp_path):
    facts = header.facts_in_c(tmp_path)
    for name, fields in header.structs().items():
        struct = getattr(_structs, name.removeprefix("rapel_").title().replace("_", ""))
        assert [field for field, _ in struct._fields_] == fields
        assert ctypes.sizeof(struct) == facts[name]
        for field in fields:
            own = getattr(struct, field)
            assert (own.offset, own.size) == (
                facts[f"{name}.{field}"],
                facts[f"{name}.{field}.size"],
            )
    for name, constants in header.enums().items():
        short = name.removeprefix("rapel_")
        names = _structs.ENUMS.get(short) or _structs.ENUMS[short.split("_")[0]]
        for own, constant in zip(names, constants, strict=True):
            assert constant.endswith("_" + own.upper())
            assert names.index(own) == facts[constant]
