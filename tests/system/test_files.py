import os

from keras_str.system.files import replacing


def test_an_empty_folder_is_filled_where_a_rename_cannot_replace_it(tmp_path, monkeypatch):
    def as_on_windows(source, target, rename=os.rename):
        if os.path.isdir(target):
            raise PermissionError(13, "Access is denied")
        rename(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(os, "rename", as_on_windows)
    (version := tmp_path / "1").mkdir()
    with replacing(version, keep_folder=True) as draft:
        draft.mkdir()
        (draft / "saved_model.pb").write_text("new")
    assert (version / "saved_model.pb").read_text() == "new" and os.listdir(tmp_path) == ["1"]
