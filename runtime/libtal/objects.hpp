// What stands behind tal.h's opaque types. This folder is built on the checked operations of Guest, and is not trusted.
#pragma once

#include <map>

#include "runtime/debug/backtrace.hpp"
#include "runtime/debug/debugger.hpp"
#include "runtime/libtal/errors.hpp"
#include "runtime/libtal/types.hpp"

struct tal_module {
  std::shared_ptr<const tal::runtime::DescribedModule> described;
};

struct tal_grants {
  // Why an import of this type can't have the grant, if it can't. The loader compares only their plain types.
  using Objection = std::function<std::optional<std::string>(const tal_type& import)>;

  void add(tal::runtime::Grant grant, Objection objection = {});

  std::vector<tal::runtime::Grant> grants;
  std::map<std::string, Objection, std::less<>> objections;
};

struct tal_export {
  tal_instance& instance;
  std::size_t index;
};

struct tal_instance final : tal::runtime::Guest {
  tal_instance(std::shared_ptr<const tal::runtime::DescribedModule> made_from,
               std::span<const tal::runtime::Grant> grants, const tal::runtime::Limits& limits,
               std::shared_ptr<tal::debug::Tracer> tracer);

  tal_export& export_at(std::size_t index);
  std::string backtrace();

  const std::shared_ptr<const tal::runtime::DescribedModule> described;
  // The instance whose export one of this one's calls is in, so that an interruption reaches that too.
  std::atomic<tal_instance*> callee = nullptr;
  std::atomic<bool> started = false;

 private:
  void explain(tal::runtime::Stop& stop, const tal::runtime::Value* exception,
               const tal::runtime::Whereabouts& where) override;

  const std::shared_ptr<tal::debug::Tracer> tracer_;
  tal::debug::Announcement announcement_;
  std::mutex exports_mutex_;
  std::map<std::size_t, tal_export> exports_;
};
