"""Teaches Numba the kernel's records and tables.

Numba's own arrays travel as seven words each and count references. These are bare pointers, so the
whole workspace is one argument, and they tell LLVM which fields cannot overlap.
"""

import operator
from collections.abc import Iterable
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.errors import NumbaError
from numba.core.types.containers import BaseTuple
from numba.core.types.misc import SliceType
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from routeyard_core.kernel.compiler.language import (
    NUMBERS,
    Constant,
    Record,
    Section,
    Table,
    dtype_of,
    either,
    fields_of,
    qualified_name,
)
from routeyard_core.kernel.compiler.layout import Layout

FAULT_FLAG = "routeyard_index_fault"

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
_TABLE = ir.LiteralStructType([_POINTER, _WORD])
_NUMBERS = dict.fromkeys(NUMBERS, types.int64) | {bool: types.boolean, float: types.float64}
_STORED = {kind: ir.IntType(8 * dtype_of(kind).itemsize) for kind in NUMBERS}
_STORED[float] = ir.DoubleType()
_slots: dict[tuple[type, str], int] = {}
_masked: set[tuple[type, str]] = set()


class RecordType(types.Type):
    def __init__(self, record: type) -> None:
        self.record, self.is_section = record, issubclass(record, Section)
        self.is_constant = issubclass(record, Constant)
        super().__init__(qualified_name(record))


class TableType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Table[{NUMBERS.get(item) or qualified_name(item)}]")


def numba_type(annotation: Any) -> Any:
    if annotation is type(None):
        return types.none
    if get_origin(annotation) is Table:
        return TableType(get_args(annotation)[0])
    if get_origin(annotation) is tuple:
        return BaseTuple.from_types([numba_type(item) for item in get_args(annotation)])
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    if isinstance(annotation, type) and issubclass(annotation, Record | Section):
        return RecordType(annotation)
    raise TypeError(f"{annotation} is not a number, a record, a table or a tuple of those.")


def use_layout(layout: Layout) -> None:
    _slots.update({(field.section, field.name): at for at, field in enumerate(layout.values())})


def use_masks(fields: Iterable[tuple[type, str]]) -> None:
    """These are read through a mask, which each variant defines."""
    _masked.update(fields)


def mask_symbol(record: type, name: str) -> str:
    return f"{qualified_name(record)}.{name}.mask"


def _load(builder: Any, address: Any, kind: Any, owner: str, is_constant: bool = False) -> Any:
    value = builder.load(builder.bitcast(address, _STORED[kind].as_pointer()))
    if is_constant:
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    value.set_metadata("tbaa", _alias_class(builder.module, owner))
    if kind is bool:
        return builder.icmp_unsigned("!=", value, _BYTE(0))
    return value if kind is float else builder.sext(value, _WORD)


def _store(builder: Any, address: Any, kind: Any, owner: str, value: Any) -> None:
    if kind is not float:
        value = (builder.zext if kind is bool else builder.trunc)(value, _STORED[kind])
    store = builder.store(value, builder.bitcast(address, _STORED[kind].as_pointer()))
    store.set_metadata("tbaa", _alias_class(builder.module, owner))


def _alias_class(module: Any, owner: str) -> Any:
    node = module.add_metadata([owner, module.add_metadata(["kernel"]), _WORD(0)])
    return module.add_metadata([node, node, _WORD(0)])


def _offset(builder: Any, pointer: Any, size: Any) -> Any:
    return builder.gep(pointer, [size], inbounds=True)


def _field_address(builder: Any, record: type, pointer: Any, name: str) -> Any:
    layout: Any = dtype_of(record).fields
    return _offset(builder, pointer, _WORD(layout[name][1]))


def _section_field(builder: Any, section: Any, pointer: Any, name: str) -> Any:
    """All sections share one list of addresses and lengths, which is fixed during a call."""
    fields = fields_of(section)
    words = []
    for index, kind in enumerate((_POINTER, _WORD)):
        address = _offset(builder, pointer, _WORD(16 * _slots[section, name] + 8 * index))
        words.append(builder.load(builder.bitcast(address, kind.as_pointer())))
        words[-1].set_metadata("invariant.load", builder.module.add_metadata([]))
    if get_origin(fields[name]) is Table:
        return cgutils.make_anonymous_struct(builder, words)
    size = _WORD(dtype_of(fields[name]).itemsize)
    words[0].set_metadata("dereferenceable", builder.module.add_metadata([size]))
    return words[0]


def _get_field(_context: Any, builder: Any, owner: RecordType, pointer: Any, name: str) -> Any:
    if owner.is_section:
        return _section_field(builder, owner.record, pointer, name)
    address = _field_address(builder, owner.record, pointer, name)
    value = _load(
        builder, address, fields_of(owner.record)[name], f"{owner}.{name}", owner.is_constant
    )
    if (owner.record, name) not in _masked:
        return value
    mask = builder.load(_external(builder.module, _WORD, mask_symbol(owner.record, name)))
    return builder.and_(value, builder.trunc(mask, value.type))


def _external(module: Any, kind: Any, symbol: str) -> Any:
    return module.globals.get(symbol) or ir.GlobalVariable(module, kind, symbol)


def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    owner, given = signature.args
    if owner.is_constant:
        raise NumbaError(f"{owner.record.__name__} is constant, so {name} cannot be set.")
    kind = fields_of(owner.record)[name]
    address = _field_address(builder, owner.record, args[0], name)
    value = context.cast(builder, args[1], given, _NUMBERS[kind])
    _store(builder, address, kind, f"{owner}.{name}", value)


def _guard(context: Any, builder: Any, value: Any, fine: Any) -> Any:
    """With bounds checks on, turns a bad index or size into 0 and raises the fault flag."""
    if not context.enable_boundscheck:
        return value
    flag = _external(builder.module, _BYTE, FAULT_FLAG)
    with builder.if_then(builder.not_(fine), likely=False):
        builder.store(_BYTE(1), flag)
    return builder.select(fine, value, _WORD(0))


def _item_address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer, length = cgutils.unpack_tuple(builder, args[0], 2)
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    index = _guard(context, builder, index, builder.icmp_unsigned("<", index, length))
    return _offset(builder, pointer, _bytes(builder, signature.args[0], index))


def _bytes(builder: Any, table: TableType, count: Any) -> Any:
    return builder.mul(count, _WORD(dtype_of(table.item).itemsize), flags=["nsw"])


def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table = signature.args[0]
    if isinstance(signature.args[1], SliceType):
        return cgutils.make_anonymous_struct(builder, _view(context, builder, signature, args))
    address = _item_address(context, builder, signature, args)
    return _load(builder, address, table.item, str(table)) if table.item in _NUMBERS else address


def _view(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    pointer, length = cgutils.unpack_tuple(builder, args[0], 2)
    bounds = context.make_helper(builder, signature.args[1], args[1])
    to_the_end = builder.icmp_signed("==", bounds.stop, _WORD(2**63 - 1))
    stop = builder.select(to_the_end, length, bounds.stop)
    stop = _guard(context, builder, stop, builder.icmp_unsigned("<=", stop, length))
    start = _guard(context, builder, bounds.start, builder.icmp_unsigned("<=", bounds.start, stop))
    address = _offset(builder, pointer, _bytes(builder, signature.args[0], start))
    return address, builder.sub(stop, start)


def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table, index, given = signature.args
    if isinstance(index, SliceType):
        target, room = _view(context, builder, signature, args)
        source, count = cgutils.unpack_tuple(builder, args[2], 2)
        count = _guard(context, builder, count, builder.icmp_signed("==", count, room))
        cgutils.raw_memmove(builder, target, source, _bytes(builder, table, count), 1)
    elif table.item in _NUMBERS:
        value = context.cast(builder, args[2], given, _NUMBERS[table.item])
        address = _item_address(context, builder, signature, args)
        _store(builder, address, table.item, str(table), value)
    else:
        address = _item_address(context, builder, signature, args)
        cgutils.raw_memmove(builder, address, args[2], _bytes(builder, table, _WORD(1)), 1)
    return context.get_dummy_value()


def _type_get_item(table: Any, index: Any) -> Any:
    if not isinstance(table, TableType):
        return None
    return table if isinstance(index, SliceType) else numba_type(table.item)


def _select(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    one, other = (
        context.cast(builder, value, given, signature.return_type)
        for value, given in zip(args[1:], signature.args[1:], strict=True)
    )
    chosen = builder.select(args[0], one, other)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        kind = fields_of(owner.record).get(name)
        return kind and numba_type(kind)


register_model(RecordType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _POINTER))
register_model(TableType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _TABLE))
infer_getattr(_Fields)
lower_getattr_generic(RecordType)(_get_field)
lower_setattr_generic(RecordType)(_set_field)
type_callable(operator.getitem)(lambda _: _type_get_item)
lower_builtin(operator.getitem, TableType, types.Any)(_get_item)
type_callable(operator.setitem)(
    lambda _: lambda table, index, value: types.none if isinstance(table, TableType) else None
)
lower_builtin(operator.setitem, TableType, types.Any, types.Any)(_set_item)
type_callable(len)(lambda _: lambda table: types.int64 if isinstance(table, TableType) else None)
lower_builtin(len, TableType)(lambda _, builder, __, args: builder.extract_value(args[0], 1))
type_callable(either)(lambda context: lambda _, one, other: context.unify_types(one, other))
lower_builtin(either, types.boolean, types.Any, types.Any)(_select)
