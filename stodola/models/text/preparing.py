"""Readies a model for its first use. The reviewer is loaded only for one that a user has added to."""

from stodola.models.text.setting import Setting
from stodola.models.tree import Contents, Tree, contents, names_of, walk


def prepare(root: Tree, setting: Setting) -> None:
    """Settles a model's drafts, and reviews what a user wrote."""
    names, own = names_of(root), contents(root)
    new = any("." not in name and name not in names for name in setting.given)
    if new or own.spare or any(_is_extended(contents(model)) for _, model in walk(root)):
        from stodola.models.text.review import review

        return review(root, setting)
    own.remarks = []
    return setting.stop_on_errors()


def _is_extended(own: Contents) -> bool:
    return bool(own.drafts or own.equations.keys() - own.vetted or own.limits[own.vetted_limits :])
