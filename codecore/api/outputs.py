"""What every function of the API returns: tables and dictionaries that are also files."""

import pandas as pd

from codecore.export.folder import json_bytes, write_files
from codecore.export.tables import csv_bytes
from codecore.options import File


class Outputs:
    """Each attribute is the CSV or JSON file of the same name."""

    def write(self, folder: File) -> None:
        """Write the files into `folder`, which is made if need be."""
        files = {}
        for name, value in vars(self).items():
            if isinstance(value, pd.DataFrame):
                files[f"{name}.csv"] = csv_bytes(value)
            else:
                files[f"{name}.json"] = json_bytes(value)
        write_files(folder, files)
