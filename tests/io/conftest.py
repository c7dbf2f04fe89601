import pytest

import qaprs


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes, exactly as given, and returns the path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read_files(save):
    """`read_problem`, for which bytes, and text with a line break, are the content of a file."""

    def read(flow="from,to,trips\nLab,X-ray,5\nX-ray,Ward,2\n", **options):
        options["flow"] = flow
        for key, given in options.items():
            if isinstance(given, bytes) or (isinstance(given, str) and "\n" in given):
                options[key] = save(given, f"{key}.csv")
        return qaprs.read_problem(**options)

    return read
