import pytest

import paramtune


def test_a_warning_names_the_line_that_called_paramtune():
    with pytest.warns(paramtune.ParamtuneWarning, match="not residues") as caught:
        paramtune.align("MKV*LAAGIW", "MKVLAAGIW")
    assert [warning.filename for warning in caught] == [__file__]
