import pytest

import qaprs


def test_every_public_name_resolves_and_no_other_does():
    assert sorted(qaprs.__all__) == sorted(sum(qaprs._HOMES.values(), ()))
    assert all(getattr(qaprs, name) for name in dir(qaprs))
    with pytest.raises(AttributeError, match="slove"):
        _ = qaprs.slove
