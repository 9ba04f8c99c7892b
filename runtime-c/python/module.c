/* The extension module `_native`. The package defines its classes in Python, and passes them to
 * `bind`, which gives it the functions and gives the classes their methods. */
#include "binding.h"

Classes ambit_py_classes;
PyObject *ambit_py_globals;

static PyObject *close_opaque(PyObject *self, PyObject *ignored) {
    (void)ignored;
    void *handle = ((Opaque *)self)->handle;
    ((Opaque *)self)->handle = NULL;
    if (handle) ambit_py_free_handle(handle);
    return Py_NewRef(Py_None);
}

static PyObject *enter_opaque(PyObject *self, PyObject *ignored) {
    (void)ignored;
    if (((Opaque *)self)->handle) return Py_NewRef(self);
    return PyErr_Format(PyExc_ValueError, "the value is closed: its memory was freed");
}

static void destroy_opaque(PyObject *self) {
    PyObject *class = self->ob_type;
    Py_DECREF(close_opaque(self, NULL));
    ((void (*)(void *))PyType_GetSlot(class, Py_tp_free))(self);
    Py_DECREF(class);
}

static PyObject *create_opaque_class(void) {
    static PyMethodDef methods[] = {
        {"_close", close_opaque, METH_NOARGS,
         "_close($self, /)\n--\n\nFrees the value at once. Any later use of it is a ValueError."},
        {"__enter__", enter_opaque, METH_NOARGS, "__enter__($self, /)\n--\n\n"},
        {"__exit__", close_opaque, METH_VARARGS, "__exit__($self, /, *exception)\n--\n\n"},
        {0},
    };
    PyType_Slot slots[] = {{Py_tp_dealloc, destroy_opaque}, {Py_tp_methods, methods}, {0}};
    unsigned flags = Py_TPFLAGS_BASETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION;
    return PyType_FromSpec(&(PyType_Spec){"_native.Opaque", sizeof(Opaque), 0, flags, slots});
}

/* Only a package whose files are of different builds gets here. */
static bool mismatch(const char *what) {
    return PyErr_Format(PyExc_ImportError, "%s is damaged: %s does not match its extension module",
                        ambit_py_library.name, what);
}

static bool find_slots(Type *type, PyObject *class) {
    const PyMemberDef *slots = PyType_GetSlot(class, Py_tp_members);
    for (Member *field = type->members; field < type->members + type->count; field++) {
        const PyMemberDef *slot = slots;
        while (slot && slot->name && strcmp(slot->name, field->name) != 0) slot++;
        if (!slot || !slot->name || slot->type != Py_T_OBJECT_EX) return mismatch(type->name);
        field->slot = slot->offset;
    }
    return true;
}

static bool list_members(Type *type, PyObject *class) {
    if (!(type->by_small_number = PyMem_Calloc(SMALL_NUMBERS, sizeof(PyObject *)))) return PyErr_NoMemory();
    PyObject *members = PySequence_Tuple(class);
    bool is_listed = members && (type->by_number = PyDict_New());
    for (Py_ssize_t index = 0; is_listed && index < Py_SIZE(members); index++) {
        PyObject *member = PyTuple_GetItem(members, index), *number = PyNumber_Index(member);
        is_listed = number && PyDict_SetItem(type->by_number, number, member) == 0;
        int is_large;
        long small = is_listed ? PyLong_AsLongAndOverflow(number, &is_large) : -1;
        if (small >= 0 && small < SMALL_NUMBERS) type->by_small_number[small] = member;
        Py_XDECREF(number);
    }
    Py_XDECREF(members);
    return is_listed;
}

/* A class that a reload replaces is never dropped, as a call in progress may be using it. */
static bool bind_class(Type *type, PyObject *class) {
    if (!class) return false;
    if (type->kind == KIND_RECORD && !find_slots(type, class)) return false;
    if (type->kind == KIND_PLAIN_ENUM && !list_members(type, class)) return false;
    if (type->kind == KIND_OPAQUE && !PyType_IsSubtype(class, ambit_py_classes.opaque)) {
        return mismatch(type->name);
    }
    type->class = Py_NewRef(class);
    return true;
}

static bool bind_parameters(Function *function, PyObject *defaults, Py_ssize_t *defaults_used) {
    for (size_t index = 0; index < function->count; index++) {
        Parameter *parameter = &function->parameters[index];
        if (!(parameter->keyword = PyUnicode_InternFromString(parameter->name))) return false;
        if (!parameter->has_default) continue;
        PyObject *value = PyTuple_GetItem(defaults, (*defaults_used)++);
        if (!value) return false;
        parameter->default_value = Py_NewRef(value);
    }
    return true;
}

static bool publish(Function *function, PyObject *module, PyObject *package, PyObject *globals) {
    PyMethodDef *definition = &function->definition;
    PyObject *class = function->owner ? function->owner->class : NULL;
    PyObject *callable = function->receivers ? PyDescr_NewMethod(class, definition)
                                             : PyCMethod_New(definition, class ? class : module, package, NULL);
    if (!callable) return false;
    int status = class ? PyObject_SetAttrString(class, definition->ml_name, callable)
                       : PyDict_SetItemString(globals, definition->ml_name, callable);
    Py_DECREF(callable);
    return status == 0;
}

/* The tables hold the objects of one interpreter. */
static bool claim_tables(void) {
    static int64_t owner = -1;
    int64_t interpreter = PyInterpreterState_GetID(PyInterpreterState_Get());
    if (owner < 0) owner = interpreter;
    return owner == interpreter ||
           PyErr_Format(PyExc_ImportError, "%s is in use by another interpreter of this process",
                        ambit_py_library.name);
}

static PyObject *bind(PyObject *module, PyObject *arguments) {
    PyObject *package, *globals, *trap, *reference, *classes, *defaults;
    if (!claim_tables() || !PyArg_ParseTuple(arguments, "UOOOOO", &package, &globals, &trap, &reference,
                                             &classes, &defaults)) {
        return NULL;
    }
    ambit_py_globals = Py_NewRef(globals);
    ambit_py_classes.trap = Py_NewRef(trap);
    ambit_py_classes.reference = Py_NewRef(reference);
    for (Py_ssize_t index = 0; ambit_py_library.classes[index]; index++) {
        if (!bind_class(ambit_py_library.classes[index], PyTuple_GetItem(classes, index))) return NULL;
    }
    Py_ssize_t defaults_used = 0;
    for (Function **each = ambit_py_library.functions; *each; each++) {
        if (!bind_parameters(*each, defaults, &defaults_used)) return NULL;
        if (!publish(*each, module, package, globals)) return NULL;
    }
    return Py_NewRef(Py_None);
}

PyObject *ambit_py_create_module(void) {
    static PyMethodDef methods[] = {{"bind", bind, METH_VARARGS, NULL}, {0}};
    static PyModuleDef definition = {{1, NULL}, .m_name = "_native", .m_size = -1, .m_methods = methods};
    if (!claim_tables() || !ambit_py_set_up_integers()) return NULL;
    if (!(ambit_py_classes.opaque = create_opaque_class())) return NULL;
    PyObject *module = PyModule_Create2(&definition, PYTHON_ABI_VERSION);
    if (!module || PyModule_AddObjectRef(module, "Opaque", ambit_py_classes.opaque) == 0) return module;
    Py_DECREF(module);
    return NULL;
}
