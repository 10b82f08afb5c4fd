// Classes, and the plan from which an object is made.
//
// A class is its text. An object's plan takes in the text of every class that it inherits, inferred afresh, so each
// object is a record of functions that share its instance variables, and needs no table at run time.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "compiler/1-front/ml/typing/scope.hpp"

namespace talc::ml {

// What a class type says of a method or an instance variable.
struct ClassMember {
  Ty* type = nullptr;
  bool is_virtual = true;
  bool is_private = false;
  bool writable = false;
};

struct ClassType {
  Ty* function = nullptr;  // its parameters, and then self
  Ty* self = nullptr;      // open
  std::vector<Ty*> arguments = {};
  std::map<Name, ClassMember> methods = {};
  std::map<Name, ClassMember> variables = {};
};

struct Class {
  const ClassSyntax* syntax;
  Declaration* declaration;  // of the type of its objects
  bool only_type = false;
  bool specified = false;  // by a signature
  bool finished = false;
  Context context = {};
  ClassType type = {};
  std::vector<Ty*> generics = {};  // of `type`
  const Class* implementation = nullptr;
};

// A class's text without the definitions that come before its parameters.
ClassExpr* after_definitions(ClassExpr* body);

// One definition of a method.
struct MethodBody {
  Value* function = nullptr;  // of ()
  Expr* body = nullptr;
  std::vector<Ty*> variables = {};  // what a polymorphic one is abstracted over
};

struct Method : ClassMember {
  const MethodBody* latest = nullptr;
};

struct InstanceVariable : ClassMember {
  Value* storage = nullptr;  // a reference, if it is writable
  Value* initial = nullptr;
};

struct ObjectPlan {
  std::vector<Step*> steps;  // the classes' arguments and definitions, and the first values of the variables
  Value* self = nullptr;
  Value* copy = nullptr;  // makes another from a tuple: whether to run the initialisers, and the variables' values
  std::deque<Method> methods;
  std::deque<InstanceVariable> variables;
  std::deque<MethodBody> bodies;
  std::vector<Expr*> initialisers;
  std::map<Name, Method*> visible;
};

// What the methods of one `object … end` can name. For a parent, its methods as they were when it was inherited.
struct SelfInfo {
  ObjectPlan* plan;
  std::map<Name, Method*> methods = {};
  std::map<Name, InstanceVariable*> variables = {};
  std::map<Name, const MethodBody*> inherited = {};
};

}  // namespace talc::ml
